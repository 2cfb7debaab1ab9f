"""What the `exactrel` command runs."""

import gc
import os
import signal
import sys


def start() -> None:
    heeds_ctrl_c = signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if heeds_ctrl_c:  # There is nothing to save yet, and an import would turn it into a traceback.
        signal.signal(signal.SIGINT, lambda *_: os._exit(130))
    _fill_closed_streams()
    os.environ.pop("MPLBACKEND", None)  # Pictures go to files, and a wrong name stops matplotlib.
    # Imports make many objects and no garbage, so collecting among them only slows the start.
    gc.disable()
    from exactrel_cli.main import main

    gc.freeze()
    gc.enable()
    try:
        if heeds_ctrl_c:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        main()
    except KeyboardInterrupt:
        sys.exit(130)
    finally:
        signal.signal(signal.SIGINT, signal.SIG_IGN)


def _fill_closed_streams() -> None:
    """After `2>&-` the next file to be opened would take its place. Writing the answer to a closed
    standard output must still fail, so that one is opened only for reading."""
    for name, flags in (("stdin", os.O_RDONLY), ("stdout", os.O_RDONLY), ("stderr", os.O_WRONLY)):
        if getattr(sys, name) is None:
            stream = os.fdopen(os.open(os.devnull, flags), "r" if name == "stdin" else "w")
            os.set_inheritable(stream.fileno(), True)
            setattr(sys, name, stream)


if __name__ == "__main__":
    start()
