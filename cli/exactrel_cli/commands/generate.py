"""exactrel generate: seeded networks and unions."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

import exactrel
from exactrel_cli.groups import with_subcommands
from exactrel_cli.options import Ends, NetworkFile
from exactrel_cli.output import Destination
from exactrel_cli.reading import Reading

Seed = Annotated[int, Option(metavar="N", help="The same seed gives the same file.")]


@dataclass
class Recipe:
    seed: Seed = 0
    levels: Annotated[
        str | None,
        Option(
            metavar="paper|four|small",
            help="Every capacity up to a top from 10 to 50 (default); 0, 10, 40 and 100; "
            "or 0 to 3 (default with --split).",
        ),
    ] = None
    slack: Annotated[
        str | None,
        Option(
            metavar="FACTOR",
            help="Set T and b to FACTOR times the least lead time and cost, and d to 20. "
            "Default: the paper's rule, which takes means over all the paths.",
        ),
    ] = None
    demand: Annotated[
        str | None, Option("--demand", "-d", metavar="NUMBER", help="In place of the rule's d.")
    ] = None
    time: Annotated[
        str | None, Option("--time", "-T", metavar="NUMBER", help="In place of its T; or inf.")
    ] = None
    budget: Annotated[
        str | None, Option("--budget", "-b", metavar="NUMBER", help="In place of its b; or inf.")
    ] = None
    split: Annotated[
        bool | None,
        Option(
            "--split/--no-split",
            help="Ask for split flow: half the greatest flow, and no budget without --slack.",
        ),
    ] = None


@dataclass
class Shape:
    components: Annotated[int, Option(metavar="N", help="A vector's entries.")] = 30
    length: Annotated[int, Option(metavar="N", help="How many of them ask something.")] = 6
    top: Annotated[int, Option(metavar="LEVEL", help="A component's highest level.")] = 3


def network(
    nodes: Annotated[int, Argument(metavar="NODES", help="The paper takes 11 to 30.")],
    arcs: Annotated[
        int | None, Option(metavar="N", help="Default: drawn from the paper's range.")
    ] = None,
    *,
    recipe: Recipe,
    destination: Destination,
) -> None:
    """A random network by the paper's recipe.

    Example: exactrel generate network 20 --seed 1 -o random20.json
    """
    destination.show(exactrel.generate_network(nodes, arcs, **vars(recipe)))


def lattice(
    rows: Annotated[int, Argument(metavar="ROWS", help="Rows of nodes.")],
    columns: Annotated[int | None, Argument(metavar="[COLUMNS]", help="Default: ROWS.")] = None,
    *,
    recipe: Recipe,
    destination: Destination,
) -> None:
    """A grid from corner to corner, with the paper's arc data.

    Example: exactrel generate lattice 8 8 --slack 1.5 -o lattice.json
    """
    destination.show(exactrel.generate_lattice(rows, columns, **vars(recipe)))


def redraw(
    network: NetworkFile, recipe: Recipe, ends: Ends, reading: Reading, destination: Destination
) -> None:
    """A network's topology with new arc data, d, T and b.

    Example: exactrel generate redraw example:pan-european --seed 2 -o other.json
    """
    drawn = exactrel.redraw(reading.load(network), **vars(ends), **vars(recipe))
    destination.show(drawn)


def union(
    vectors: Annotated[int, Argument(metavar="VECTORS", help="How many minimal vectors.")],
    shape: Shape,
    seed: Seed = 0,
    *,
    destination: Destination,
) -> None:
    """A random set of minimal vectors.

    Example: exactrel generate union 20 | exactrel union -
    """
    destination.show(exactrel.generate_union(vectors, seed=seed, **vars(shape)))


def fault_tree(
    sets: Annotated[int, Argument(metavar="SETS", help="How many sets, within a fifth.")],
    events: Annotated[
        int | None, Option(metavar="N", help="Default: 6 times the cube root of SETS.")
    ] = None,
    shared: Annotated[
        int | None,
        Option(metavar="N", help="More leaves, which repeat an event; default: a tenth as many."),
    ] = None,
    length: Annotated[int, Option(metavar="N", help="The most events in a set.")] = 6,
    seed: Seed = 0,
    *,
    destination: Destination,
) -> None:
    """The minimal cut sets of a random tree of AND, OR and voting gates.

    Example: exactrel generate fault-tree 10000 --seed 1 -o tree.dnf
    """
    destination.show(
        exactrel.generate_fault_tree(sets, events=events, shared=shared, length=length, seed=seed)
    )


def k_out_of_n(
    k: Annotated[int, Argument(metavar="K", help="How many components must work.")],
    n: Annotated[int, Argument(metavar="N", help="How many there are.")],
    consecutive: Annotated[
        bool, Option("--consecutive", help="The K must be next to one another in a line.")
    ] = False,
    probability: Annotated[
        str | None, Option(metavar="NUMBER", help="Of each; default: drawn from 0.5 to 0.99.")
    ] = None,
    seed: Seed = 0,
    *,
    destination: Destination,
) -> None:
    """The system that works if K of its N components do.

    Example: exactrel generate k-out-of-n 2 3 --probability 0.9 | exactrel union -
    """
    destination.show(
        exactrel.generate_k_out_of_n(
            k, n, consecutive=consecutive, probability=probability, seed=seed
        )
    )


command = with_subcommands(
    """Write a seeded network file or union file.

    Example: exactrel generate network 12 --seed 3 | exactrel reliability -
    """,
    network,
    lattice,
    redraw,
    union,
    fault_tree,
    k_out_of_n,
)
