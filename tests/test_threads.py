"""Calls from several threads work, and leave the process's settings as they were."""

import sys
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import pytest

import exactrel

BRIDGE = exactrel.load("example:bridge")


def together(work, count):
    with ThreadPoolExecutor(6) as threads:
        return list(threads.map(work, range(count)))


@pytest.mark.filterwarnings("ignore::exactrel.Note")
@pytest.mark.parametrize("name", ["n.json", "n.xlsx"])
def test_saving_to_one_path(tmp_path, name):
    exactrel.save(BRIDGE, tmp_path / name)  # Its imports may add filters of their own.
    filters = list(warnings.filters)
    together(lambda _: exactrel.save(BRIDGE, tmp_path / name), 60)
    assert exactrel.load(tmp_path / name).arcs == BRIDGE.arcs
    assert [file.name for file in tmp_path.iterdir()] == [name] and warnings.filters == filters


def test_plug_ins_leave_standard_output_alone():
    usual = sys.stdout

    def solve(number):
        def slow(union):
            time.sleep(0.02 * (number + 1))
            return 0.5

        return exactrel.reliability(BRIDGE, method=slow).reliability

    assert together(solve, 4) == [0.5] * 4 and sys.stdout is usual


def test_drawing_leaves_matplotlibs_settings_alone():
    drawings = [exactrel.draw(BRIDGE), exactrel.draw(exactrel.load("example:pan-european"))]
    alone = [drawing.to_svg() for drawing in drawings]
    usual = [matplotlib.rcParams[key] for key in ("svg.fonttype", "svg.hashsalt")]
    # The second starts while the first is at work, and ends after it.
    assert together(lambda n: time.sleep(0.02 * n) or drawings[n].to_svg(), 2) == alone
    assert [matplotlib.rcParams[key] for key in ("svg.fonttype", "svg.hashsalt")] == usual
