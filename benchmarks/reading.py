"""Reading grows linearly: time and peak memory at 1,000 and 10,000 arcs, in each format.

Run: python benchmarks/reading.py
"""

from __future__ import annotations

import csv
import json
import random
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import networkx
import openpyxl

import exactrel
from exactrel.formats import import_topology
from exactrel.text.tables import aligned

SIZES = (1_000, 10_000)
REPEATS = 3
WORST_RATIO = 15

Reader = Callable[[], object]


def wide_rows(arcs: int) -> list[list[Any]]:
    """A chain of three-level arcs. Their numbers vary, so that no cache flatters the reader."""
    draw = random.Random(arcs).randint
    rows: list[list[Any]] = [["id", "from", "to", "lead_time", "cost", "p0", "p1", "p2"]]
    for n in range(arcs):
        low, middle = draw(1, 10**5), draw(1, 10**5)
        shares = [share / 10**6 for share in (low, middle, 10**6 - low - middle)]
        rows.append([f"a{n}", f"n{n}", f"n{n + 1}", draw(1, 10**6) / 100, draw(1, 10**6), *shares])
    return rows


def long_rows(wide: list[list[Any]]) -> Iterator[list[Any]]:
    yield [*wide[0][:5], "capacity", "probability"]
    for row in wide[1:]:
        for level, share in enumerate(row[5:]):
            yield [*([""] * 5 if level else row[:5]), level, share]


def tables(folder: Path, wide: list[list[Any]]) -> Iterator[tuple[str, Reader]]:
    for name, rows in (("wide.csv", wide), ("long.csv", long_rows(wide))):
        with (folder / name).open("w", newline="") as stream:
            csv.writer(stream).writerows(rows)
    book = openpyxl.Workbook()
    for row in wide:
        book.worksheets[0].append(row)
    book.save(folder / "wide.xlsx")
    exactrel.save(exactrel.load(folder / "wide.csv"), folder / "network.json")
    for name in ("network.json", "wide.csv", "long.csv", "wide.xlsx"):
        yield name, partial(exactrel.load, folder / name)


def topologies(folder: Path, wide: list[list[Any]]) -> Iterator[tuple[str, Reader]]:
    graph = networkx.Graph([(row[1], row[2], {"capacity": row[4]}) for row in wide[1:]])
    nodes = "".join(f"{node} ( 0 0 )\n" for node in graph)
    links = "".join(f"{row[0]} ( {row[1]} {row[2]} ) {row[4]} 0 0 0 ( )\n" for row in wide[1:])
    texts = {
        "graph.gml": "\n".join(networkx.generate_gml(graph)),
        "graph.graphml": "\n".join(networkx.generate_graphml(graph)),
        "node-link.json": json.dumps(networkx.node_link_data(graph, edges="edges")),
        "sndlib.txt": f"NODES (\n{nodes})\nLINKS (\n{links})\n",
        "edges.txt": "\n".join(networkx.generate_edgelist(graph)),
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
        yield name, partial(import_topology, folder / name, availability=0.99, capacity="capacity")


def seconds(read: Reader) -> float:
    start = time.process_time()
    read()
    return time.process_time() - start


def peak_bytes(read: Reader) -> int:
    tracemalloc.start()
    read()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> int:
    warnings.simplefilter("ignore", exactrel.Note)
    rows = [["file", *(f"{size:,} arcs" for size in SIZES), "time ratio", "memory ratio"]]
    worst = 0.0
    with tempfile.TemporaryDirectory() as scratch:
        readers = []
        for size in SIZES:
            folder, wide = Path(scratch, str(size)), wide_rows(size)
            folder.mkdir()
            readers.append(dict([*tables(folder, wide), *topologies(folder, wide)]))
        for name in readers[0]:
            small, large = (by_name[name] for by_name in readers)
            # Taking turns exposes both sizes to the same load on the machine.
            turns = [(seconds(small), seconds(large)) for _ in range(REPEATS)]
            times = [min(column) for column in zip(*turns, strict=True)]
            ratios = times[1] / times[0], peak_bytes(large) / peak_bytes(small)
            worst = max(worst, *ratios)
            rows.append([name, *(f"{t:.3f} s" for t in times), *(f"{r:.1f}" for r in ratios)])
    print(aligned(rows))
    return int(worst > WORST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
