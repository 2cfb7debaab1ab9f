"""How much a file may hold: far above real use, and low enough to refuse a hostile file early."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from exactrel.errors import InputError


class Limit(NamedTuple):
    most: int
    what: str
    fix: str

    def check(self, count: int) -> None:
        if count > self.most:
            raise self.error()

    def check_marks(self, text: str, pattern: str) -> None:
        """Count by what marks each item in the text: to parse far too many would take seconds."""
        self.check_items(re.finditer(pattern, text))

    def check_items(self, marks: Iterable[object], spare: int = 0) -> None:
        if next(islice(marks, self.most + spare, None), None):
            raise self.error()

    def error(self) -> InputError:
        return InputError(f"it has more than {self.most:,} {self.what}, the limit; {self.fix}")


FILE_BYTES = Limit(100_000_000, "bytes", "check that it is the right file")
ARCS = Limit(200_000, "arcs or nodes", "keep only the part of the network that matters")
LEVELS = Limit(100_000, "capacity levels", "merge neighbouring ones")
NESTING = Limit(100, "levels of nesting", "flatten it")
ROWS = Limit(2_000_000, "rows", "remove those that are not needed")
LINE_LENGTH = Limit(2_000_000, "characters in one line", "put each row on its own line")
COLUMNS = Limit(201_000, "columns", "check that it is the right file")
WORDS = Limit(1_000_000, "different words", "check that it is the right file")
LISTS = Limit(5_000_000, "lists and objects", "keep your own data in another file")
SHEET_CELLS = Limit(20_000_000, "cells in one sheet", "delete unused rows and columns")
