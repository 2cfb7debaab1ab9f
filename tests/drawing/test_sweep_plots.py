"""What a sweep's plot shows, read back from its figure."""

from __future__ import annotations

from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from matplotlib.figure import Figure

from exactrel import Arc, InputError, Network, Question, sweep


def plot(*failures: str, **ranges: Any) -> Figure:
    """Parallel arcs, of which the nth can be used from T = n and b = n on."""
    capacities = [[q, 1 - Fraction(q)] for q in failures]
    arcs = [Arc(n, "$s", "t$", own, n, n + 1) for n, own in enumerate(capacities)]
    return sweep(Network(arcs, question=Question("$s", "t$")), **ranges).plot()


def legend(figure: Figure) -> list[str]:
    return [text.get_text() for own in figure.legends for text in own.get_texts()]


def test_one_range_is_a_step_curve() -> None:
    figure = plot("0.5", "0.2", time="0:3")
    (curve,) = figure.axes[0].lines
    assert np.allclose(curve.get_data(), [[0, 1, 2, 3], [0, 0.5, 0.9, 0.9]])
    assert (curve.get_drawstyle(), figure.axes[0].get_yscale()) == ("steps-post", "linear")
    assert figure.get_suptitle() == r"\$s to t\$, d = 1"


def test_demand_steps_down_before_each_point() -> None:
    assert plot("0.5", demand="1:3", time=2).axes[0].lines[0].get_drawstyle() == "steps-pre"


def test_a_short_second_list_gives_a_curve_each() -> None:
    figure = plot("0.5", "0.2", time="1:3", budget="1,inf")
    assert legend(figure) == ["b = 1", "b = ∞"]
    curves = [line.get_ydata() for line in figure.axes[0].lines]
    assert np.allclose(curves, [[0.5, 0.5, 0.5], [0.5, 0.9, 0.9]])


def test_near_one_the_scale_is_logarithmic_and_certainty_is_marked() -> None:
    figure = plot("0.5", "1e-24", "0", time="0:3")
    curve, stars = figure.axes[0].lines
    assert np.allclose(np.array(curve.get_ydata())[:3], [1, 0.5, 5e-25], rtol=1e-9, atol=0)
    assert (figure.axes[0].get_yscale(), legend(figure)) == ("log", ["R = 1, off the scale"])
    assert np.array_equal(stars.get_xdata(), [3])


def test_an_unreliability_too_small_for_floats_is_not_called_zero() -> None:
    assert legend(plot("1e-200", "1e-200", time="1:2")) == ["R within 1e-300 of 1"]


@pytest.mark.parametrize("times", ["1,inf", "0:4,inf"])
def test_no_limit_comes_last(times: str) -> None:
    axes = plot("0.5", time=times).axes[0]
    assert axes.get_xticklabels()[-1].get_text() == "∞"
    assert axes.get_xticks()[-1] == np.max(axes.lines[0].get_xdata())


def test_two_ranges_are_a_heat_map() -> None:
    figure = plot("0.5", "0.2", time="0:6", budget="0:4,inf")
    cells = np.ma.filled(figure.axes[0].images[0].get_array(), -1)
    assert np.allclose(cells[:3, :3], [[-1, -1, -1], [-1, 0.5, 0.5], [-1, 0.5, 0.9]])
    assert (cells.shape, legend(figure)) == ((6, 7), ["R = 0"])
    assert figure.axes[0].get_yticklabels()[-1].get_text() == "∞"


def test_three_ranges_are_panels() -> None:
    figure = plot("0.5", demand="1,2", time="1:4", budget="1:3")
    assert [axes.get_title() for axes in figure.axes] == ["d = 1", "d = 2"]
    assert np.allclose(figure.axes[1].lines[1].get_ydata(), [0, 0.5, 0.5, 0.5])


@pytest.mark.parametrize("budget", [None, "1:6"])
def test_estimates_are_labelled(budget: str | None) -> None:
    figure = plot("0.5", time="1:6", budget=budget, method="monte-carlo", samples=100)
    assert legend(figure) == ["worse end of a 99% interval"]


@pytest.mark.parametrize(
    ("ranges", "words"),
    [({}, "needs a range"), (dict.fromkeys(("demand", "time", "budget"), "1:13"), "at most 12")],
)
def test_what_cannot_be_plotted_is_refused(ranges: dict[str, str], words: str) -> None:
    with pytest.raises(InputError, match=words):
        plot("0.5", **ranges)


def test_the_file_is_written(tmp_path: Path) -> None:
    network = Network([Arc("a", 0, 1, [0, 1])], question=Question(0, 1))
    sweep(network, time="1:2").plot(tmp_path / "sure.png")
    assert (tmp_path / "sure.png").read_bytes().startswith(b"\x89PNG")
