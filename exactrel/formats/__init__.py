"""Files in, files out. Nothing else in the library knows a file format."""

from __future__ import annotations

from exactrel.errors import at
from exactrel.formats.files import Location, read_bytes, write_atomically
from exactrel.formats.json_reader import parse_json, read_document
from exactrel.formats.json_writer import dumps
from exactrel.model import Network, Union

__all__ = ["dumps", "load", "save"]


def load(file: Location, *, normalize: bool = False) -> Network | Union:
    """Read a network or a union from a path, `-` (standard input) or `example:NAME`.

    `normalize` rescales probabilities that do not sum to 1, with a `Note`.
    """
    label, data = read_bytes(file)
    with at(label):
        return read_document(parse_json(data.decode("utf-8-sig")), normalize=normalize)


def save(problem: Network | Union, path: Location) -> None:
    """Write a network file or a union file, atomically."""
    write_atomically(path, dumps(problem).encode())
