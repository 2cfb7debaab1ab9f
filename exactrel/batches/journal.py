"""The CSV file in which a batch saves each row as it finishes, and from which it resumes.

A row is read back from its checkpoint, which holds it and the batch's settings under a checksum. So
a spreadsheet that rounds the other cells spoils nothing, and a half-written row is noticed. Columns
that the user has added stay with their rows.
"""

from __future__ import annotations

import base64
import io
import json
import re
import zlib
from collections.abc import Callable, Collection, Iterable, Sequence
from pathlib import Path

from exactrel.batches.rows import Facts, Row
from exactrel.errors import InputError, at, holding_notes, note
from exactrel.formats.files import Location, read_bytes, write_atomically
from exactrel.formats.source import Source
from exactrel.solving.result import as_stored, from_stored
from exactrel.text.csv_cells import csv_rows, delimited, inert
from exactrel.text.words import counted
from exactrel.version import VERSION

_MARK = "exactrel1:"
_CHECKPOINT = re.compile(rf"{_MARK}([\w=-]*)")
_PAST_THE_END = re.compile(rf"{_MARK}[\w=-]*+,")
_ELSEWHERE = "delete it, or name another file"


class Journal:
    """`key` tells one row from another by its facts."""

    def __init__(
        self,
        path: Location,
        columns: Sequence[str],
        settings: Facts,
        key: Callable[[Facts], object],
    ) -> None:
        self.path = Path(path)
        self._columns = columns
        self._settings = settings
        self._key = key
        self._header = [*columns, "checkpoint"]
        # The rows in which the user has filled a cell, by key. One that is damaged has none.
        self._remarked: dict[object, list[str]] = {}

    def read(self) -> list[Row]:
        """The rows saved so far. A file of another kind, or of other settings, is refused."""
        if not self.path.exists():
            return []
        if not self.path.is_file():
            raise InputError(f"{self.path}: this is not a file to resume from; name a CSV file")
        label, content = read_bytes(self.path)
        with at(label):
            # Checkpoints are ASCII, so this finds them in any encoding.
            text = content.replace(b"\0", b"").decode("latin-1")
            if text.strip() and _MARK not in text and not text.startswith(self._lines([])):
                raise InputError(f"it exists, and holds no batch to resume; {_ELSEWHERE}")
            rows = [self._unpacked(packed) for packed in _CHECKPOINT.findall(text)]
            is_as_written = text.startswith(self._lines([])) and not _PAST_THE_END.search(text)
            if text.strip() and not is_as_written:
                self._read_remarks(Source(io.BytesIO(content), {}))
        if damaged := rows.count(None):
            note(f"{label}: {counted(damaged, 'damaged row')} will be computed again")
        whole = [row for row in rows if row and not _may_be_wrong(row)]
        if doubtful := len(rows) - damaged - len(whole):
            which = f"{counted(doubtful, 'row')} of split flow from 0.2.0"
            note(f"{label}: {which} may be wrong, and will be computed again")
        if others := sorted({row.version for row in whole} - {VERSION}):
            note(f"{label} holds rows from exactrel {', '.join(others)}, whose speed may differ")
        return whole

    def _read_remarks(self, source: Source) -> None:
        with holding_notes():
            text = source.text
        found = re.search(r'"?checkpoint"?([,;\t])|([,;\t])"?checkpoint"?$', text, re.MULTILINE)
        rows = list(csv_rows(text + "\n", found[1] or found[2])) if found else []
        top = next((at for at, row in enumerate(rows) if "checkpoint" in row), None)
        if top is None:
            raise InputError(f"its heading 'checkpoint' is gone; put that back, {_ELSEWHERE}")
        width = max(map(len, rows))
        header, *body = (row + [""] * (width - len(row)) for row in rows[top:])
        own = {header.index(name) for name in self._header if name in header}
        self._header = header + [name for name in self._header if name not in header]
        for number, cells in enumerate(body):
            if any(cell for at, cell in enumerate(cells) if at not in own):
                row = self._unpacked(cells[header.index("checkpoint")].removeprefix(_MARK))
                cells += [""] * (len(self._header) - width)
                if row is None:
                    cells[header.index("checkpoint")] = ""
                self._remarked[self._key(row.facts) if row else number] = cells

    def write(self, rows: Collection[Row]) -> None:
        """A row with remarks stays even while it waits to be computed again."""
        keys = {self._key(row.facts) for row in rows}
        waiting = (cells for key, cells in self._remarked.items() if key not in keys)
        write_atomically(self.path, (self._lines(rows) + delimited(waiting, ",")).encode())

    def append(self, row: Row) -> None:
        try:
            with self.path.open("ab") as stream:
                stream.write(delimited([self._cells(row)], ",").encode())
        except OSError as error:
            raise InputError(
                f"{self.path}: cannot add to it ({error.strerror}); "
                "mend that, and run this again to go on"
            ) from None

    def _lines(self, rows: Iterable[Row]) -> str:
        return delimited([self._header, *map(self._cells, rows)], ",")

    def _cells(self, row: Row) -> list[object]:
        settings = self._settings | {"version": row.version}
        state = json.dumps([settings, row.facts, as_stored(row.result)])
        packed = base64.urlsafe_b64encode(zlib.compress(state.encode())).decode()
        cells: list[object] = [*self._remarked.get(self._key(row.facts), [""] * len(self._header))]
        for name, cell in (row.to_dict(self._columns) | {"checkpoint": _MARK + packed}).items():
            cells[self._header.index(name)] = inert(cell)
        return cells

    def _unpacked(self, packed: str) -> Row | None:
        try:
            settings, facts, state = json.loads(zlib.decompress(base64.urlsafe_b64decode(packed)))
        except (ValueError, zlib.error):
            return None
        version = settings.pop("version")
        for name in self._settings | settings:
            then, now = (known.get(name, "not set") for known in (settings, self._settings))
            if then != now:
                raise InputError(
                    f"its rows come from other settings: the {name} was {then}, and is now {now}; "
                    f"go back to those, {_ELSEWHERE}"
                )
        return Row(facts, from_stored(state), version)


def _may_be_wrong(row: Row) -> bool:
    """That release could list a d-MP twice, and then get their union wrong."""
    question = row.result.question
    return row.version == "0.2.0" and bool(question and question.split and row.result.vectors)
