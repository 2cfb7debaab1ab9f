"""Networks too large to name in full: where their nodes land, and what their page shows."""

from __future__ import annotations

from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure

from exactrel import Arc, Distribution, LimitError, Network, Node, Question
from exactrel.drawing.drawing import MAX_ARCS, MAX_NODES, Drawing
from exactrel.drawing.large_layout import arrange_within
from exactrel.drawing.layout import Points
from exactrel.drawing.network import Findings, network_scene
from exactrel.drawing.painting import paint
from exactrel.drawing.scene import Line, Pen, Scene, Spot
from exactrel.drawing.stress import Links
from exactrel.model.risk import Risk

FRAME = 600 + 400j
UP = Distribution.up_or_down(0.9)
GRID = {15 * row + column: (column, row) for row in range(10) for column in range(15)}


def lattice(rows: int, columns: int) -> Any:
    return nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, columns))


def bare_scene(graph: Any, positions: dict[int, Any]) -> Scene:
    spots = [Spot("", position=positions.get(node)) for node in graph]
    return Scene([], spots, [Line(a, b, Pen("black", 1)) for a, b in graph.edges()], {})


def placed(graph: Any, positions: dict[int, Any] | None = None) -> Points:
    return arrange_within(bare_scene(graph, positions or {}), FRAME).points


def gaps(points: Points) -> Any:
    return abs(points[:, None] - points) + np.diag(np.full(len(points), np.inf))


def graded_scene(graph: Any, values: dict[str, float], **parts: Any) -> Scene:
    arcs = [Arc(f"a{n}", a, b, UP, directed=True) for n, (a, b) in enumerate(graph.edges())]
    parts.setdefault("question", Question(0, len(graph) - 1))
    network = Network(arcs, **parts)
    return network_scene(network, Findings(network.question, values=values), "Importance")


def words(figure: Figure) -> list[str]:
    return [text.get_text() for text in figure.axes[0].texts]


@pytest.fixture(scope="module")
def busy_page() -> Figure:
    """Over 1,000 nodes with every kind of mark, and the important arcs crowded at the source."""
    graph = nx.MultiGraph(lattice(32, 32))
    graph.add_edges_from([(500, 500), (600, 601), (601, 600)])
    values = {f"a{n}": 1 / (n + 1) ** 2 for n in range(len(graph.edges))}
    nodes = [Node(node, 0.9) for node in range(0, 1024, 7)]
    risks = [Risk("W" * 50, 0.1, ["a700", "a701"], [350])]
    return paint(graded_scene(graph, values, nodes=nodes, risks=risks, name="W" * 200))


def test_hops_are_those_of_networkx() -> None:
    graph = nx.connected_watts_strogatz_graph(60, 4, 0.2, seed=0)
    links = Links(tuple(tuple(graph[node]) for node in graph))
    pivots = np.array([7, 0, 59])
    assert (links.hops_to(pivots) == nx.floyd_warshall_numpy(graph)[:, pivots]).all()


@pytest.mark.parametrize(
    ("graph", "positions"),
    [
        (nx.star_graph(200), {}),
        (nx.balanced_tree(3, 4), {}),
        (nx.Graph((node, node) for node in range(150)), {}),
        (nx.disjoint_union_all([nx.path_graph(size) for size in range(1, 20)]), {}),
        (lattice(10, 15), dict.fromkeys(GRID, (3, 3))),
        (lattice(10, 15), {node: (node // 75, 0) for node in GRID}),
        (lattice(10, 15), {0: (0, 0), 149: (1e308, 1)}),
        (nx.disjoint_union(lattice(10, 15), nx.cycle_graph(9)), GRID),
    ],
)
def test_nodes_fill_the_frame_and_stay_apart(graph: Any, positions: dict[int, Any]) -> None:
    points = placed(graph, positions)
    assert min(points.real.min(), points.imag.min()) == 0
    reach = points.real.max() / FRAME.real, points.imag.max() / FRAME.imag
    assert max(reach) == pytest.approx(1)
    assert gaps(points).min() > 1


@pytest.mark.parametrize(
    "graph",
    [
        lattice(30, 40),  # Too large for every node to be a pivot.
        nx.disjoint_union_all([lattice(8, 8), nx.cycle_graph(30), *[nx.path_graph(3)] * 20]),
    ],
)
def test_the_nearest_node_is_a_neighbour(graph: Any) -> None:
    nearest = gaps(placed(graph)).argmin(axis=1)
    assert all(graph.has_edge(node, other) for node, other in enumerate(nearest))


def test_a_long_chain_is_wound_in_rows() -> None:
    points = placed(nx.path_graph(400))
    steps = abs(np.diff(points))
    assert steps.sum() > 5 * FRAME.real
    assert steps.max() < 2 * gaps(points).min()


def test_a_map_keeps_its_proportions_and_places_the_nodes_that_lack_a_position() -> None:
    lacking = [20, 50, 51, 100]
    points = placed(lattice(10, 15), {node: GRID[node] for node in GRID.keys() - lacking})
    errors = abs(points / (FRAME.real / 14) - [complex(*place) for place in GRID.values()])
    assert np.delete(errors, lacking).max() < 1e-9
    assert errors.max() < 0.2


def test_far_nodes_are_brought_near_and_the_heading_says_so() -> None:
    scene = bare_scene(lattice(10, 15), GRID | {20: (5000, 4), 21: (900, 4)})
    points, _ = arrange_within(scene, FRAME)
    assert points[20].real > points[21].real > points[14].real > 0.7 * FRAME.real
    assert "brought nearer: 2 nodes far from the rest" in words(paint(scene))


def test_everything_fits_an_a4_page(busy_page: Figure) -> None:
    width, height = busy_page.get_size_inches()
    assert 10 < width < 11.7
    assert 7 < height < 8.3


def test_only_what_matters_is_named_and_no_text_covers_another(busy_page: Figure) -> None:
    *names, _, _, remark = words(busy_page)
    assert names[:14] == ["0 (source)", "1023 (sink)", *(f"a{n}" for n in range(12))]
    ends = {str(node) for arc in list(lattice(32, 32).edges)[:12] for node in arc}
    assert set() < set(names[14:]) <= ends
    assert remark.startswith("named: only the ringed nodes and the 12 most important arcs")
    boxes = [text.get_window_extent() for text in busy_page.axes[0].texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))


def test_marks_that_look_alike_share_an_artist(busy_page: Figure) -> None:
    assert len(busy_page.axes[0].get_children()) < 150


def test_important_arcs_are_bold_and_on_top_as_in_the_legend(busy_page: Figure) -> None:
    axes = busy_page.axes[0]
    legend = axes.get_legend()
    assert legend is not None
    samples = legend.get_lines()[:6]
    drawn = sorted(axes.lines, key=lambda line: line.get_zorder())
    widths = {line.get_color(): line.get_linewidth() for line in drawn}
    assert [widths[line.get_color()] for line in samples] == [line.get_lw() for line in samples]
    colours = [line.get_color() for line in samples]
    assert [colour for colour in widths if colour in colours] == colours[::-1]
    assert widths[colours[0]] > 4
    assert widths[colours[-1]] < 1


def test_arcs_of_the_lowest_class_are_not_named() -> None:
    values = {f"a{n}": 0.0 for n in range(149)} | {"a40": 0.5, "a90": 0.4}
    names = words(paint(graded_scene(nx.path_graph(150), values)))
    assert [name for name in names if name.startswith("a")] == ["a40", "a90"]


def test_of_many_terminals_a_dozen_are_named() -> None:
    question = Question(0, terminals=range(5, 150, 5))
    *names, _, _, remark = words(paint(graded_scene(lattice(10, 15), {}, question=question)))
    assert (len(names), names[0]) == (12, "0 (source)")
    assert remark == "named: only 12 of the 30 ringed nodes"


def test_the_file_is_the_same_each_time_and_names_stay_text() -> None:
    graph = nx.relabel_nodes(nx.star_graph(150), {0: "$x^2$"})
    drawing = Drawing(graded_scene(graph, {}, question=Question("$x^2$", 1)))
    svg = drawing.to_svg()
    assert ">$x^2$ (source)<" in svg
    assert svg == drawing.to_svg()


@pytest.mark.parametrize(("nodes", "arcs"), [(MAX_NODES + 1, 1), (2, MAX_ARCS + 1)])
def test_beyond_the_limits_dot_is_suggested(nodes: int, arcs: int) -> None:
    with pytest.raises(LimitError, match=r"\.dot"):
        Drawing(Scene([], [Spot("")] * nodes, [Line(0, 1, Pen("black", 1))] * arcs, {})).figure()
