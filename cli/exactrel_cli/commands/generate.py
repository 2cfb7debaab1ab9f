"""exactrel generate: seeded networks and unions."""

from dataclasses import dataclass
from typing import Annotated

from typer import Argument, Option

import exactrel
from exactrel_cli.groups import with_subcommands
from exactrel_cli.options import Ends, NetworkFile
from exactrel_cli.output import Destination
from exactrel_cli.reading import Reading

Seed = Annotated[int, Option(metavar="N", help="The same seed and Python give the same file.")]


@dataclass
class Recipe:
    seed: Seed = 0
    levels: Annotated[
        str | None,
        Option(
            metavar="paper|four|small",
            help="The capacity levels. paper (default): from 0 up to a top of 10 to 50. four: 0, "
            "10, 40 and 100. small (default with --split): 0 to 3.",
        ),
    ] = None
    slack: Annotated[
        str | None,
        Option(
            metavar="FACTOR",
            help="Set d to 20, and T and b to FACTOR times the least lead time and cost of a "
            "path. By default, all three come from means over all the paths.",
        ),
    ] = None
    demand: Annotated[
        str | None, Option("--demand", "-d", metavar="NUMBER", help="Set the demand d yourself.")
    ] = None
    time: Annotated[
        str | None,
        Option("--time", "-T", metavar="NUMBER", help="Set the time limit T; inf for none."),
    ] = None
    budget: Annotated[
        str | None,
        Option("--budget", "-b", metavar="NUMBER", help="Set the budget b; inf for none."),
    ] = None
    split: Annotated[
        bool | None,
        Option(
            "--split/--no-split",
            help="Let the demand split over many paths. It is then half the maximum flow, and "
            "there is a budget only with --slack.",
        ),
    ] = None


@dataclass
class Shape:
    components: Annotated[int, Option(metavar="N", help="The number of components.")] = 30
    length: Annotated[
        int, Option(metavar="N", help="The number of components that each vector needs.")
    ] = 6
    top: Annotated[int, Option(metavar="LEVEL", help="A component's highest level.")] = 3


def network(
    nodes: Annotated[int, Argument(metavar="NODES", help="The number of nodes.")],
    arcs: Annotated[
        int | None, Option(metavar="N", help="The number of arcs; default: drawn at random.")
    ] = None,
    *,
    recipe: Recipe,
    destination: Destination,
) -> None:
    """Write a random network: a ring with extra arcs.

    Example: exactrel generate network 20 --seed 1 -o random20.json
    """
    destination.show(exactrel.generate_network(nodes, arcs, **vars(recipe)))


def lattice(
    rows: Annotated[int, Argument(metavar="ROWS", help="The number of rows of nodes.")],
    columns: Annotated[
        int | None, Argument(metavar="COLUMNS", help="The number of columns; default: ROWS.")
    ] = None,
    *,
    recipe: Recipe,
    destination: Destination,
) -> None:
    """Write a grid with random arc data, to be crossed from corner to corner.

    Example: exactrel generate lattice 8 8 --slack 1.5 -o lattice.json
    """
    destination.show(exactrel.generate_lattice(rows, columns, **vars(recipe)))


def redraw(
    network: NetworkFile, recipe: Recipe, ends: Ends, reading: Reading, destination: Destination
) -> None:
    """Give a network random arc data, and a new demand, time limit and budget.

    Example: exactrel generate redraw example:pan-european --seed 2 -o new.json
    """
    drawn = exactrel.redraw(reading.load(network), **vars(ends), **vars(recipe))
    destination.show(drawn)


def union(
    vectors: Annotated[int, Argument(metavar="VECTORS", help="The number of vectors.")],
    shape: Shape,
    seed: Seed = 0,
    *,
    destination: Destination,
) -> None:
    """Write a union of random minimal vectors.

    Example: exactrel generate union 20 | exactrel union -
    """
    destination.show(exactrel.generate_union(vectors, seed=seed, **vars(shape)))


def fault_tree(
    sets: Annotated[
        int, Argument(metavar="SETS", help="The number of minimal cut sets, give or take a fifth.")
    ],
    events: Annotated[
        int | None,
        Option(
            metavar="N", help="The number of basic events; default: 6 times the cube root of SETS."
        ),
    ] = None,
    shared: Annotated[
        int | None,
        Option(
            metavar="N",
            help="The number of extra leaves that repeat an event; default: a tenth of the events.",
        ),
    ] = None,
    length: Annotated[int, Option(metavar="N", help="The most events in a set.")] = 6,
    seed: Seed = 0,
    *,
    destination: Destination,
) -> None:
    """Write the minimal cut sets of a random fault tree.

    Example: exactrel generate fault-tree 10000 --seed 1 -o tree.dnf
    """
    destination.show(
        exactrel.generate_fault_tree(sets, events=events, shared=shared, length=length, seed=seed)
    )


def k_out_of_n(
    k: Annotated[int, Argument(metavar="K", help="How many components must work.")],
    n: Annotated[int, Argument(metavar="N", help="How many components there are.")],
    consecutive: Annotated[
        bool, Option("--consecutive", help="The K components must be neighbours in a line.")
    ] = False,
    probability: Annotated[
        str | None,
        Option(
            metavar="NUMBER",
            help="The probability that each component works; default: drawn from 0.5 to 0.99.",
        ),
    ] = None,
    seed: Seed = 0,
    *,
    destination: Destination,
) -> None:
    """Write the system that works if K of its N components do.

    Example: exactrel generate k-out-of-n 2 3 --probability 0.9 -o system.json
    """
    destination.show(
        exactrel.generate_k_out_of_n(
            k, n, consecutive=consecutive, probability=probability, seed=seed
        )
    )


command = with_subcommands(
    """Write a random network or union, as a test problem.

    Example: exactrel generate network 12 --seed 3 | exactrel reliability -
    """,
    network,
    lattice,
    redraw,
    union,
    fault_tree,
    k_out_of_n,
)
