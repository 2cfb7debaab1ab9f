"""Bounds hold the exact value wherever a run stops."""

import random
from fractions import Fraction

import pytest
from definition import holds, true_reliability
from hypothesis import given, settings
from problems import networks, seeds, wide_union

import exactrel
from exactrel.methods.bounds_search import BoundsSearch
from exactrel.methods.preparation import outlined
from exactrel.model.union import sparse_form
from exactrel.solving.options import start_run

EUROPE = exactrel.load("example:pan-european")
EUROPE_R = Fraction("0.995291331189944")  # Published to within 5e-16.


def assert_bounds_close_in(union, truth, engine):
    run = start_run({"engine": engine})
    bounding = BoundsSearch(*outlined(sparse_form(union), run), run)
    # The search's own figures are checked, before the best so far is kept.
    while not bounding.is_finished:
        assert bounding.latest.low <= truth <= bounding.latest.high
        bounding.advance(1.0)
    assert bounding.bounds.low <= truth <= bounding.bounds.high
    assert bounding.bounds.width < Fraction(1, 10**12)


@given(networks)
def test_every_stopping_point_on_small_networks(engine, network):
    assert_bounds_close_in(exactrel.vectors(network), true_reliability(network), engine)


@settings(max_examples=8)
@given(seeds)
def test_every_stopping_point_on_wide_unions(engine, draw):
    union = wide_union(draw, 16 if engine == "kernel" else 7, 14, 4, draw.choice([1, 3, 20]))
    assert_bounds_close_in(union, exactrel.verify(union)._value, engine)


@pytest.fixture(scope="module")
def hard(kernel):
    return exactrel.generate_lattice(6, 6, slack=2)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-5, 1e-7])
def test_tolerance(kernel, tolerance):
    union = wide_union(random.Random(1), 60, 24, 6)
    result = exactrel.union(union, tolerance=tolerance, exact=True)
    assert (result.status, result.reliability, result.exact) == ("bounded", None, None)
    assert result.upper - result.lower <= tolerance
    assert holds(result, exactrel.union(union, exact=True).fraction)


def test_a_run_that_finishes_first_is_complete():
    for options in ({"tolerance": 0.1}, {"timeout": 600}):
        result = exactrel.reliability(exactrel.load("example:bridge"), exact=True, **options)
        assert (result.status, result.fraction) == ("complete", Fraction("0.97848"))


@pytest.mark.parametrize("method", ["auto", "rsdp", "rsdp-textbook"])
def test_timeout_gives_bounds(hard, method):
    result = exactrel.reliability(hard, method=method, timeout=0.3)
    narrow = exactrel.reliability(hard, tolerance=1e-5)
    assert (result.status, result.reason) == ("bounded", "the time ran out")
    assert result.lower <= narrow.upper and narrow.lower <= result.upper


def test_the_memory_cap_keeps_the_bounds(kernel):
    with pytest.raises(exactrel.LimitError) as stop:
        exactrel.reliability(EUROPE, method="bdd", max_memory="800KB")
    assert 0.9 < stop.value.result.lower < EUROPE_R < stop.value.result.upper < 1


@pytest.mark.filterwarnings("ignore:this may take a while")
def test_an_interrupt_keeps_the_bounds_that_progress_showed(hard):
    shown = []

    def interrupt(progress):
        if progress.lower:
            shown.append(progress)
            raise KeyboardInterrupt

    with pytest.raises(exactrel.Interrupted) as stop:
        exactrel.reliability(hard, progress=interrupt)
    kept, seen = stop.value.result, shown[0]
    assert (kept.status, kept.reason) == ("bounded", "the run was interrupted")
    assert seen.lower - 1e-15 <= kept.lower < kept.upper <= seen.upper + 1e-15


def test_a_single_bit_is_rounded_outward(engine):
    assert_bounds_close_in(exactrel.Union([["97/99", "2/99"]], [[1]]), Fraction(2, 99), engine)


def test_sampled_bounds_find_a_cut_that_no_sample_meets(engine):
    """Three links side by side, then two: each fails once in a million."""
    link = exactrel.Distribution.up_or_down(1 - Fraction(1, 10**6))
    ends = [(1, 2)] * 3 + [(2, 3)] * 2
    arcs = [exactrel.Arc(number, *pair, link) for number, pair in enumerate(ends)]
    network = exactrel.Network(arcs, question=exactrel.Question(1, 3))
    result = exactrel.reliability(network, method="sampled-bounds", tolerance=1e-14, engine=engine)
    truth = (1 - Fraction(1, 10**18)) * (1 - Fraction(1, 10**12))
    assert result.lower <= truth <= result.upper < result.lower + 1e-14
