"""Work that misbehaves on purpose. It is in a module so that workers can import it."""

from __future__ import annotations

import os
import shlex
import time
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest
from exactrel_cli.main import main

import exactrel
from exactrel.experiments.rows import Row, Task
from exactrel.result import Answer


def run(command: str) -> object:
    """The command's exit code."""
    with pytest.raises(SystemExit) as stop:
        main(shlex.split(command))
    return stop.value.code


def _reciprocal(number: int, dies: bool, unless: Path | None) -> Row:
    if dies and not (unless and unless.exists()):
        if unless:
            unless.touch()
        os._exit(1)
    return Row({"process": os.getpid()}, exactrel.Result(Answer.exactly(Fraction(1, number)), ""))


def reciprocals(deadly: int = 0, once: Path | None = None) -> list[Task]:
    """Tasks for 1/1 to 1/8. Number `deadly` kills its worker: always, or until `once` exists."""
    return [Task({"n": n}, partial(_reciprocal, n, n == deadly, once)) for n in range(1, 9)]


def right(union: exactrel.Union) -> float | None:
    return exactrel.union(union, method="inclusion-exclusion").reliability


def wrong(union: exactrel.Union) -> float:
    return 0.5


def raises(union: exactrel.Union) -> float:
    raise RuntimeError("=not today")


def hangs(union: exactrel.Union) -> None:
    time.sleep(600)


def crashes(union: exactrel.Union) -> None:
    os._exit(1)
