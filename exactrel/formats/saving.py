"""The format that a file's name asks for, and problems and answers in that format."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from itertools import chain
from pathlib import Path
from typing import Any, Literal, TypeAlias, get_args

from exactrel.errors import InputError, at
from exactrel.formats.files import Location, write_atomically
from exactrel.formats.json_writer import problem_pieces
from exactrel.model import Network, Union
from exactrel.text.csv_cells import csv_rows, delimited

Kind: TypeAlias = Literal["text", "json", "csv", "tsv", "xlsx", "dnf"]

TABLES = ("csv", "tsv", "xlsx")
_BY_ENDING: dict[str, Kind] = {kind: kind for kind in get_args(Kind) if kind != "text"}
# Other programs would open these names, and fail.
_NOT_WRITTEN = (
    "xls xlsm xlsb ods parquet feather h5 mat npy npz pkl yaml yml toml xml html docx "
    "gml graphml gexf dot gv pdf png svg jpg jpeg zip gz"
)


def save(problem: Any, path: Location) -> None:
    """Write a network, a union or an answer, in the format that the file's name asks for.

    The file is written whole or not at all. What its format cannot hold is refused.

    Args:
        path: A name that ends in `.csv`, `.tsv` or `.xlsx` gives a table, and `.json` gives JSON.
            `.dnf` gives a weighted DNF, for a union of up-or-down components. A name such as
            `result.txt` gives an answer as it prints, and a network or a union as JSON.
    """
    kind = asked_kind(path)
    with at(os.fspath(path)):
        content = file_content(problem, kind)
    write_atomically(path, content)


def asked_kind(path: Location) -> Kind:
    ending = Path(path).suffix.lower().removeprefix(".")
    if ending in _NOT_WRITTEN.split():
        raise InputError(
            f"{os.fspath(path)}: exactrel does not write this as {ending}; "
            "end the name in .json, .csv, .tsv, .xlsx or .txt"
        )
    return _BY_ENDING.get(ending, "text")


def file_content(thing: Any, kind: Kind) -> Iterable[bytes]:
    """What the format cannot hold is refused at once, though the blocks may be made later."""
    if kind == "dnf":
        from exactrel.formats.dnf import dnf_text

        if not isinstance(thing, Union):
            raise no_dnf()
        return [dnf_text(thing).encode()]
    if isinstance(thing, Network) and kind in TABLES:
        from exactrel.formats.table_writer import network_table

        return [network_table(thing, lambda text: b"".join(table_content([text], kind)))]
    if kind in TABLES:
        if not hasattr(thing, "to_csv"):
            raise no_table("a union's vectors and probabilities" if _is_problem(thing) else "this")
        return table_content([thing.to_csv()], kind)
    if _is_problem(thing):
        return encoded(problem_pieces(thing, with_origin=True))
    if not hasattr(thing, "to_dict"):
        raise InputError(f"a {type(thing).__name__} is not a network, a union or an answer")
    return encoded([json_text(thing.to_dict()) if kind == "json" else f"{thing}\n"])


def _is_problem(thing: object) -> bool:
    return isinstance(thing, Network | Union)


def no_table(what: str) -> InputError:
    return InputError(f"one table cannot hold {what}; end the name in .json")


def no_dnf() -> InputError:
    return InputError("a DNF file can hold only a union's sets; end the name in .json")


def json_text(data: object) -> str:
    return json.dumps(data, indent=2, allow_nan=False) + "\n"


def table_content(pieces: Iterable[str], kind: Kind) -> Iterable[bytes]:
    """A table that is given as CSV, some rows at a time, in any format for tables. Text of any
    other kind is only encoded."""
    if kind == "xlsx":
        from exactrel.formats.workbook_writer import workbook_content

        return [workbook_content(chain.from_iterable(map(csv_rows, pieces)))]
    if kind == "tsv":
        return encoded(delimited(csv_rows(piece), "\t") for piece in pieces)
    return encoded(pieces)


def encoded(pieces: Iterable[str]) -> Iterator[bytes]:
    return (piece.encode() for piece in pieces)
