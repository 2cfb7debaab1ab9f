"""Seeded networks with the paper's arc data, and seeded unions."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache
from itertools import combinations
from numbers import Integral
from random import Random
from typing import TypedDict, Unpack

from exactrel.errors import InputError, check_keywords, quoted, unknown
from exactrel.experiments.fault_trees import TreeShape, tree_with
from exactrel.experiments.rules import PathMeans, between_two_nodes, for_split_flow, with_slack
from exactrel.model import Arc, Component, Distribution, Network, Question, Union
from exactrel.model.distribution import with_chance
from exactrel.model.network import as_network, check_split
from exactrel.model.ranks import Sets
from exactrel.model.sparse import SparseUnion, SparseVectors
from exactrel.model.union import union_from
from exactrel.solving.options import start_run, whole
from exactrel.spelling import option
from exactrel.tables.limits import ARCS
from exactrel.tables.sets import NamedSets
from exactrel.text.names import Name
from exactrel.text.rationals import Number

_MAX_TOP = 200
_MAX_ENTRIES = 20_000_000
# So that the file can be read back.
_MAX_SETS = 500_000
_MAX_MEMBERS = 5_000_000
# The diagrams of a tree recurse once for each event.
_MAX_EVENTS = 400


class Recipe(TypedDict, total=False):
    """Keyword arguments for a drawn network; `generate_network` explains them."""

    seed: int | None
    levels: str | None
    slack: Number | None
    demand: Number | None
    time: Number | None
    budget: Number | None
    split: bool | None


def generate_network(nodes: int, arcs: int | None = None, **recipe: Unpack[Recipe]) -> Network:
    """Generate a random network: a ring through the nodes in random order, with random chords.

    Its question goes from node 1 to the last node. By default it follows the paper's rule: over all
    the paths, d is the mean top capacity, T the mean lead time, and b is d times the mean cost.

    Args:
        nodes: The number of nodes.
        arcs: The number of arcs. By default it is drawn from the paper's range.

    Keyword Args:
        seed: The same seed and version of Python give the same network. The default is 0.
        levels: The capacity levels. `"paper"`, the default, has every level up to a top drawn from
            10 to 50. `"four"` has 0, 10, 40 and 100, and `"small"` has 0, 1, 2 and 3.
        slack: Set T and b to this many times the least lead time and the least cost of a path,
            which needs no list of the paths. The demand is then 20 by default.
        demand: The demand d, in place of the rule's.
        time: The time limit T, in place of the rule's.
        budget: The budget b, in place of the rule's.
        split: Whether to ask about split flow. The levels are then `"small"` by default, and d is
            half the maximum flow. There is no budget, unless `slack` sets it to that many times
            the least cost of sending d.

    Examples:
        >>> generate_network(11, 20, seed=1)
        <Network 'random-11-seed-1': 11 nodes, 20 arcs>
    """
    nodes = _size(nodes, "nodes", least=3)
    random, name = _seeded(f"random-{nodes}", recipe.get("seed"))
    most = math.comb(nodes, 2)
    half = math.ceil(nodes / 2)
    fewest = max(nodes, 3 * (half - 1))
    usual = random.randint(fewest, min(most, fewest + max(0, 25 - half)))
    count = _size(usual if arcs is None else arcs, "arcs", least=nodes, most=most)
    everyone = range(1, nodes + 1)
    ring = random.sample(everyone, nodes)
    links = {frozenset((ring[place - 1], ring[place])) for place in range(nodes)}
    while len(links) < count:
        links.add(frozenset(random.sample(everyone, 2)))
    return _drawn(_topology(sorted(map(sorted, links)), 1, nodes), random, name, recipe)


def generate_lattice(rows: int, columns: int | None = None, **recipe: Unpack[Recipe]) -> Network:
    """Generate a grid with random arc data, and a question from one corner to the opposite one.

    The grid is square unless `columns` is given. It takes the keywords of `generate_network()`.

    Examples:
        >>> generate_lattice(3, 4)
        <Network 'lattice-3x4-seed-0': 12 nodes, 17 arcs>
    """
    rows = _size(rows, "rows")
    columns = _size(rows if columns is None else columns, "columns")
    _size(2 * rows * columns - rows - columns, "the lattice's number of arcs")
    links = [
        (f"r{row}c{column}", f"r{row + down}c{column + right}")
        for row in range(rows)
        for column in range(columns)
        for down, right in ((1, 0), (0, 1))
        if row + down < rows and column + right < columns
    ]
    grid = _topology(links, links[0][0], links[-1][1])
    return _drawn(grid, *_seeded(f"lattice-{rows}x{columns}", recipe.get("seed")), recipe)


def redraw(
    network: Network | Union,
    *,
    source: Name | None = None,
    sink: Name | None = None,
    **recipe: Unpack[Recipe],
) -> Network:
    """Return a network with the same topology, but with random arc data and a new d, T and b.

    It takes the keywords of `generate_network()`. `source` and `sink` replace the network's own.
    """
    network = as_network(network)
    random, name = _seeded(network.name or "network", recipe.get("seed"))
    topology = replace(network, question=between_two_nodes(network, source, sink, split=False))
    if recipe.get("split") is None:
        recipe["split"] = network.question.split
    return _drawn(topology, random, name, recipe)


def generate_union(
    vectors: int, *, components: int = 30, length: int = 6, top: int = 3, seed: int | None = None
) -> Union:
    """Generate a union of random minimal vectors.

    Args:
        vectors: The number of vectors.
        components: The number of components.
        length: The number of components of which each vector asks a level above 0.
        top: The highest level of each component.
        seed: With the same seed, a larger union begins with the vectors of a smaller one.

    Examples:
        >>> generate_union(8)
        <Union: at-least, 8 vectors, 30 components>
    """
    components = _size(components, "components")
    top = _size(top, "top", most=_MAX_TOP)
    length = _size(length, "length", most=components)
    most = min(math.comb(components, length), _MAX_ENTRIES // components)
    vectors = _size(vectors, f"the number of vectors of {length} in {components}", most=most)
    random, name = _seeded("vectors", seed)
    parts = tuple(Component(f"a{n + 1}", _nearly_full(random, top)) for n in range(components))
    # Different sets of one size never hold one another, so every vector is minimal.
    rows: dict[tuple[int, ...], list[tuple[int, int]]] = {}
    while len(rows) < vectors:
        asked = tuple(sorted(random.sample(range(components), length)))
        rows.setdefault(asked, [(part, random.randint(1, top)) for part in asked])
    union = union_from(SparseUnion(parts, SparseVectors.of(rows.values())))
    union.name = f"{vectors}-{name}"
    return union


def generate_fault_tree(
    sets: int,
    *,
    events: int | None = None,
    shared: int | None = None,
    length: int = 6,
    seed: int | None = None,
) -> Union:
    """Generate the minimal cut sets of a random fault tree of AND, OR and voting gates.

    The components are the basic events in depth-first order, each with a probability from 0.001 to
    0.05. The probability of the union is that of the top event.

    Args:
        sets: The number of cut sets wanted. The tree has that many to within a fifth.
        events: The number of basic events, by default about 6 times the cube root of `sets`.
        shared: The number of further leaves that repeat an event, by default a tenth of `events`.
        length: The most events in one cut set.

    Examples:
        >>> 80 <= len(generate_fault_tree(100)) <= 120
        True
    """
    sets = _size(sets, "the number of sets", most=_MAX_SETS)
    usual = min(round(6 * sets ** (1 / 3)), sets + 1, _MAX_EVENTS)
    events = _size(usual if events is None else events, option("events"), most=_MAX_EVENTS)
    shared = _size(events // 10 if shared is None else shared, option("shared"), 0, events)
    length = _size(length, option("length"), most=min(_MAX_EVENTS, _MAX_MEMBERS // sets))
    random, name = _seeded(f"fault-tree-{sets}", seed)
    _, cut_sets = tree_with(sets, TreeShape(events, shared, length), random)
    parts = [Component(f"e{n + 1}", _drawn_chance(random, 1, 50)) for n in range(events)]
    return _minimal_sets(parts, cut_sets, name)


def generate_k_out_of_n(
    k: int,
    n: int,
    *,
    consecutive: bool = False,
    probability: Number | None = None,
    seed: int | None = None,
) -> Union:
    """Generate the union for a system that works if `k` of its `n` components do.

    Args:
        consecutive: Whether the `k` components must be neighbours in a line.
        probability: The probability that each component works. By default, each has its own,
            drawn from 0.5 to 0.99.

    Examples:
        >>> generate_k_out_of_n(2, 3).vectors.tolist()
        [[1, 1, 0], [1, 0, 1], [0, 1, 1]]
    """
    n = _size(n, "n")
    k = _size(k, "k", most=n)
    count = n - k + 1 if consecutive else math.comb(n, k)
    if count > (most := min(_MAX_SETS, _MAX_MEMBERS // k)):
        raise InputError(f"{k} out of {n} has more than {most:,} sets, the limit; lower n")
    random, name = _seeded(f"{'consecutive-' if consecutive else ''}{k}-out-of-{n}", seed)
    common = None if probability is None else with_chance(probability)
    parts = [Component(f"a{i + 1}", common or _drawn_chance(random, 500, 990)) for i in range(n)]
    rows = (range(first, first + k) for first in range(count))
    return _minimal_sets(parts, rows if consecutive else combinations(range(n), k), name)


def _minimal_sets(parts: list[Component], sets: Iterable[Sequence[int]], name: str) -> Union:
    ids = [part.id for part in parts]
    return Union(parts, NamedSets(ids, *Sets.of(list(sets))), name=name)


def _drawn_chance(random: Random, least: int, most: int) -> Distribution:
    """Up or down, with a chance of so many thousandths."""
    return Distribution.up_or_down(Fraction(random.randint(least, most), 1000))


def _size(value: object, what: str, least: int = 1, most: int = ARCS.most) -> int:
    if not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"{what} is {quoted(value)}; give a whole number from {least} to {most:,}")
    return int(value)


def _seeded(kind: str, seed: int | None) -> tuple[Random, str]:
    """A generator and a name. The kind is part of the seed, so that sizes do not share draws."""
    name = f"{kind}-seed-{whole(seed or 0, 'seed', least=0)}"
    return Random(name), name


def _topology(links: Iterable[Sequence[Name]], source: Name, sink: Name) -> Network:
    sure = Distribution({1: 1})
    arcs = (Arc(f"a{number}", start, end, sure) for number, (start, end) in enumerate(links, 1))
    return Network(arcs, question=Question(source, sink))


def _drawn(topology: Network, random: Random, name: str, recipe: Recipe) -> Network:
    check_keywords(recipe, Recipe)
    is_split = Question().changed(split=recipe.get("split")).split
    if (levels := recipe.get("levels") or ("small" if is_split else "paper")) not in _LEVELS:
        raise unknown("levels", levels, _LEVELS)
    arcs = [
        replace(
            arc,
            capacity=_LEVELS[levels](random),
            lead_time=Fraction(random.randint(5, 10)),
            cost=Fraction(random.randint(5, 20)),
            unknown={},
        )
        for arc in topology.arcs
    ]
    network = replace(topology, arcs=tuple(arcs), name=name, units={})
    demand = recipe.get("demand")
    time = recipe.get("time")
    budget = recipe.get("budget")
    slack = recipe.get("slack")
    if is_split:
        question = for_split_flow(network, slack, demand, start_run({}))
    elif slack is not None:
        question = with_slack(network, slack, demand)
    elif None in (demand, time, budget):
        question = PathMeans(network, start_run({})).question(demand)
    else:
        question = network.question
    question = question.changed(demand=demand, time=time, budget=budget)
    check_split(network, question)
    return replace(network, question=question)


def _nearly_full(random: Random, top: int) -> Distribution:
    return _graded(top, dead=random.randint(10, 50))


@cache
def _graded(top: int, dead: int) -> Distribution:
    return _in_thousandths({0: dead} | dict.fromkeys(range(1, top), 4), top)


def _in_thousandths(below_top: dict[int, int], top: int) -> Distribution:
    return Distribution(below_top | {top: 1000 - sum(below_top.values())}, normalize=True)


_LEVELS: dict[str, Callable[[Random], Distribution]] = {
    "paper": lambda random: _nearly_full(random, top=random.randint(10, 50)),
    "small": lambda random: _nearly_full(random, top=3),
    "four": lambda random: _in_thousandths({at: random.randint(1, 20) for at in (0, 10, 40)}, 100),
}
