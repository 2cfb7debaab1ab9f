"""A run that is stopped keeps its finished rows, and leaves no process behind."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import pytest

import exactrel
from exactrel.batches import workers

GRID = exactrel.load("example:smart-grid")
# It answers small unions. On a larger one it starts a process, says which two now run, and hangs.
STALLING = """
import os, subprocess, time, exactrel

def stalls(union):
    if len(union) < 3:
        return exactrel.union(union).reliability
    time.sleep(0.5)
    helper = subprocess.Popen(["sleep", "600"]).pid if os.environ["HELPER"] else os.getpid()
    with open("draft", "w") as file:
        file.write(f"{os.getpid()} {helper}")
    os.replace("draft", "stalled")
    time.sleep(600)
"""


def is_running(process):
    try:
        return "(zombie)" not in Path("/proc", process, "status").read_text()
    except OSError:
        return False


def parents_of_processes():
    parents = {}
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):  # It may have ended.
            _, parent, *_ = (folder / "stat").read_bytes().rpartition(b")")[2].split()
            parents[int(folder.name)] = int(parent)
    return parents


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.mark.parametrize(("stop", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
@pytest.mark.parametrize(
    ("line", "key", "rows"),
    [
        ("sweep example:smart-grid -T 6:9 -m plug:stalls", "points", 3),
        ("compare example:bridge -m bdd,rsdp,plug:stalls --timeout 99", "methods", 2),
        ("experiment unions --vectors 2:3 -m plug:stalls --timeout 99 --jobs 2", "rows", 3),
    ],
)
def test_a_signal_prints_the_finished_rows(tmp_path, stop, code, line, key, rows):
    (tmp_path / "plug.py").write_text(STALLING)
    with subprocess.Popen(
        [sys.executable, "-m", "exactrel_cli", *line.split(), "--json"],
        cwd=tmp_path,
        env=os.environ | {"HELPER": "1" if "--timeout" in line else ""},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
    ) as process:
        wait_for((tmp_path / "stalled").exists)
        process.send_signal(stop)
        out, err = process.communicate(timeout=60)
    assert (process.returncode, len(json.loads(out)[key])) == (code, rows)
    assert b"only the rows that had finished" in err and b"Traceback" not in err
    wait_for(lambda: not any(map(is_running, (tmp_path / "stalled").read_text().split())))


def test_a_broken_pool_leaves_no_process_of_a_plug_in(tmp_path):
    (tmp_path / "plug.py").write_text(STALLING)
    line = "experiment unions --vectors 2:3 -m plug:stalls --timeout 99 --jobs 2"
    command = [sys.executable, "-m", "exactrel_cli", *line.split()]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | {"HELPER": "1"}) as process:
        stalled = tmp_path / "stalled"
        wait_for(stalled.exists)
        started = stalled.read_text().split()
        stalled.unlink()
        busy = os.getpgid(int(started[0]))
        parents = parents_of_processes()
        workers = {each for each in parents if parents[each] == process.pid}
        # A worker leads a group, and the tracker of resources does not.
        (idle,) = {each for each in workers if os.getpgid(each) == each} - {busy}
        os.kill(idle, signal.SIGKILL)
        try:
            wait_for(lambda: not any(map(is_running, started)))
            wait_for(stalled.exists)  # The row gets its second try.
        finally:
            process.terminate()


def test_python_gets_the_finished_rows():
    def gives_up(union):
        if len(union) > 1:
            raise KeyboardInterrupt
        return exactrel.union(union).reliability

    with pytest.raises(exactrel.Interrupted) as stop:
        exactrel.sweep(GRID, time="6:9", method=gives_up)
    assert [point.reliability for point in stop.value.finished.points] == [0, 0.56, 0.68]


def test_a_limit_keeps_the_rows_before_it(cli):
    line = "sweep example:smart-grid -T 6:9 -m bdd --max-paths 2 --csv"
    code, out, _ = cli(*line.split())
    assert (code, out.count("\n")) == (3, 1 + 3)


def test_a_shutdown_that_cancels_ends_the_batch():
    executor = ThreadPoolExecutor(1)
    may_go_on = threading.Event()
    calls = []

    def second_call_waits(union):
        calls.append(union)
        if len(calls) == 2:
            may_go_on.wait(60)
        return 0.5

    def shut_down(done, total):
        executor.shutdown(wait=False, cancel_futures=True)
        may_go_on.set()

    with pytest.raises(exactrel.LimitError, match="shut down") as stop:
        exactrel.pairs(GRID, method=second_call_waits, executor=executor, on_row=shut_down)
    assert 1 <= len(stop.value.finished) < 10
    with pytest.raises(exactrel.LimitError, match="shut down"):
        exactrel.pairs(GRID, executor=executor)


def run_command(prelude, *arguments):
    script = f"import os, signal, sys\n{prelude}\nfrom exactrel_cli.__main__ import start\nstart()"
    command = [sys.executable, "-c", script, *arguments]
    done = subprocess.run(command, capture_output=True, text=True, timeout=100)
    assert "Traceback" not in done.stderr and "Exception" not in done.stderr
    return done.returncode


LONG_BATCH = "experiment random --nodes 30 --networks 200 --jobs 2"


@pytest.mark.parametrize(("name", "code"), [("SIGINT", 130), ("SIGTERM", 143)])
def test_a_signal_that_comes_as_a_process_is_forked_is_not_lost(name, code):
    prelude = f"""
import multiprocessing, time
multiprocessing.set_start_method("fork")
os.register_at_fork(after_in_parent=lambda: [os.kill(os.getpid(), signal.{name}), time.sleep(0.1)])
"""
    assert run_command(prelude, *LONG_BATCH.split()) == code


def test_ctrl_c_during_the_imports_is_quiet():
    prelude = """
class Pressing:
    def find_spec(name, *_):
        if name == "numpy":
            os.kill(os.getpid(), signal.SIGINT)
sys.meta_path.insert(0, Pressing)
"""
    assert run_command(prelude, "reliability", "example:bridge") == 130


def test_ctrl_c_as_a_worker_starts_afresh_is_quiet(tmp_path, monkeypatch):
    """The terminal sends it to every process, and so to one that is still importing."""
    (tmp_path / "sitecustomize.py").write_text(
        "import os, signal, sys\n"
        "if '--multiprocessing-fork' in sys.orig_argv:\n"
        "    os.kill(os.getppid(), signal.SIGINT)\n"
        "    os.kill(os.getpid(), signal.SIGINT)\n"
    )
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    prelude = "import multiprocessing; multiprocessing.set_start_method('spawn')"
    assert run_command(prelude, *LONG_BATCH.split()) == 130


@pytest.mark.skipif(sys.platform == "win32", reason="only elsewhere does a worker sign in")
def test_a_worker_that_starts_after_its_batch_has_ended_is_quiet(capfd):
    stop, order = multiprocessing.Pipe(duplex=False)
    roll, sign_in = multiprocessing.Pipe(duplex=False)
    roll.close()
    context = multiprocessing.get_context("spawn")
    worker = context.Process(target=workers._watch, args=(stop, sign_in))
    with stop, order, sign_in:
        worker.start()
        worker.join()
    assert (worker.exitcode, capfd.readouterr().err) == (0, "")


def test_a_signal_that_a_destructor_swallows_comes_again():
    prelude = """
import time, exactrel
class Swallowing:
    def __del__(self):
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(1)
exactrel.load = lambda *_, **__: [bool(Swallowing()), time.sleep(60)]
"""
    assert run_command(prelude, "reliability", "example:bridge") == 143
