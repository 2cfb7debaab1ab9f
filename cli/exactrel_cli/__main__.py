"""What the `exactrel` command runs."""

import gc


def start() -> None:
    # Imports make many objects and no garbage, so collecting among them only slows the start.
    gc.disable()
    from exactrel_cli.main import main

    gc.freeze()
    gc.enable()
    main()


if __name__ == "__main__":
    start()
