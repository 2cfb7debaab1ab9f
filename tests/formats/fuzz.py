"""Coverage-guided fuzzing: python tests/formats/fuzz.py SECONDS [PARSER...]; needs atheris.

A parser must give a sound problem or the input error. Any other input is saved as crash-*.
"""

import subprocess
import sys
import tempfile
import warnings
from contextlib import suppress
from pathlib import Path


def parsers():
    from file_helpers import imported
    from file_readers import SOUND
    from file_samples import GML

    import exactrel
    from exactrel.analyses.ranges import read_values

    def figure(keyword):
        return lambda text: imported(GML, **{keyword: text.decode(errors="replace")})

    def values(text):
        read_values(text.decode(errors="replace"), "time")
        return exactrel.load("example:bridge")

    return SOUND | {
        "figure": (figure("cost"), b"-(1 - capacity)*1e-3 + km or 2/3"),
        "distribution": (figure("distribution"), b"0:0.1, 1/2:20%, 5:0.7"),
        "ranges": (values, b"1,6:9:0.5,inf"),
    }


def fuzz(name, seconds):
    import atheris

    with atheris.instrument_imports(include=["exactrel"]):
        import exactrel
        import exactrel.analyses.changed
        import exactrel.formats.dnf
        import exactrel.formats.topologies
        import exactrel.model.union_parts
        import exactrel.tables.workbook

        parser, sound = parsers()[name]

    def attempt(content):
        with suppress(exactrel.InputError):
            exactrel.dumps(parser(content)).encode()

    warnings.simplefilter("ignore", exactrel.Note)
    parser(sound)
    with tempfile.TemporaryDirectory() as corpus:
        Path(corpus, "sound").write_bytes(sound)
        limits = [f"-max_total_time={seconds}", "-timeout=20", "-max_len=8192"]
        atheris.Setup([sys.argv[0], corpus, *limits], attempt)
        atheris.Fuzz()


def fuzz_each(names, seconds):
    """libFuzzer ends its process, so each parser gets one of its own."""
    is_clean = True
    for name in names:
        command = [sys.executable, __file__, "one", name, seconds]
        run = subprocess.run(command, capture_output=True, text=True, errors="replace")
        report = run.stdout + run.stderr[-2000:] if run.returncode else run.stderr.splitlines()[-1]
        print(f"{name}: {report}", flush=True)
        is_clean &= not run.returncode
    return is_clean


if __name__ == "__main__":
    if sys.argv[1] == "one":
        fuzz(*sys.argv[2:])
    else:
        sys.exit(not fuzz_each(sys.argv[2:] or list(parsers()), sys.argv[1]))
