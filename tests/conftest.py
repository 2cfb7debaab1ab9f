import signal

import pytest
from exactrel_cli.main import main
from hypothesis import HealthCheck, Phase, settings

from exactrel.engine.choice import compiled_kernel

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    phases=[Phase.generate],  # A seed has no simpler form to shrink to.
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def heed_ctrl_c():
    """A script's background job ignores Ctrl-C, and so would each command that a test starts."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture(scope="session")
def kernel():
    if compiled_kernel() is None:
        pytest.skip("the compiled kernel is not installed")


@pytest.fixture(scope="session", params=["kernel", "python"])
def engine(request):
    if request.param == "kernel":
        request.getfixturevalue("kernel")
    return request.param


@pytest.fixture
def cli(capsys):
    """Runs the command line, and gives its exit code, standard output and standard error."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        return stop.value.code, *capsys.readouterr()

    return run
