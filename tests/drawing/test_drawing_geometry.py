"""Where nodes, arcs and names land."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations
from typing import Any

import networkx as nx
import numpy as np
import pytest

import exactrel
from exactrel.drawing.curves import arc_courses
from exactrel.drawing.layout import arrange
from exactrel.drawing.scene import Line, Pen, Scene, Spot


def scene(positions: list[Any], links: Iterable[tuple[int, int]]) -> Scene:
    spots = [Spot("", position=position) for position in positions]
    return Scene([], spots, [Line(a, b, Pen("black", 1)) for a, b in links], {})


def least_gap(points: Iterable[complex]) -> float:
    return min(abs(a - b) for a, b in combinations(points, 2))


@pytest.mark.parametrize(
    ("positions", "aspect"),
    [
        ([(0, 59), (2, 59), (0, 61)], 1),
        ([(0.5, 59.5), (1.5, 59.5), (0.5, 61)], 1 / 3),  # At 60 degrees, longitude counts half.
        ([(0, 0), (1e308, 0), (0, 1e308)], 1),
    ],
)
def test_positions_keep_their_proportions(positions: list[Any], aspect: float) -> None:
    corner, east, north = arrange(scene(positions, [(0, 1), (0, 2)]))
    assert (east - corner) / (north - corner) == pytest.approx(-1j * aspect, abs=1e-3)


@pytest.mark.parametrize(
    "positions",
    [[None] * 6, [(1, 1)] * 6, [(0, 0)] * 5 + [(9, 9)], [(0, 0), (5, 5), *[None] * 4]],
)
def test_no_node_hides_another(positions: list[Any]) -> None:
    assert least_gap(arrange(scene(positions, [(0, 1), (0, 2), (0, 3), (0, 4)]))) > 15


def test_a_lattice_without_positions_comes_out_as_one() -> None:
    lattice = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7))
    points = arrange(scene([None] * 49, lattice.edges))
    lengths = [abs(points[a] - points[b]) for a, b in lattice.edges]
    others = [abs(points[a] - points[b]) for a, b in nx.non_edges(lattice)]
    assert max(lengths) < min(others)


def test_parallel_arcs_and_loops_are_apart_and_keep_their_direction() -> None:
    links = [(0, 1), (1, 0), (0, 1), (1, 1), (1, 1)]
    points = np.array([0, 100 + 0j])
    courses = arc_courses(scene([], links).lines, points)
    assert np.allclose([course[[0, -1]] for course in courses], points[np.array(links)])
    assert least_gap(course[len(course) // 2] for course in courses) > 10


def test_an_arc_bows_round_a_node_in_its_way() -> None:
    (course,) = arc_courses(scene([], [(0, 2)]).lines, np.array([0, 50, 100 + 0j]))
    assert abs(course - 50).min() > 8


def test_every_city_is_named_and_no_text_covers_another() -> None:
    network = exactrel.load("example:pan-european")
    figure = exactrel.draw(network, time=75).figure()
    texts = figure.axes[0].texts
    assert set(network.node_ids) <= {text.get_text().split()[0] for text in texts}
    boxes = [text.get_window_extent().padded(-1) for text in texts]
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(figure.bbox.count_contains(box.corners()) == 4 for box in boxes)
