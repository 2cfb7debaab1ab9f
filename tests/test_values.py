"""Values that are easy to get wrong: repeated vectors, tiny chances and rounded digits."""

import io
import re
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from mixed_definition import mixed_truth
from problems import lattice

import exactrel
from exactrel import Arc, Distribution, LimitError, Network, Question, Union
from exactrel.frontends.single_path.front_end import SinglePath
from exactrel.frontends.split_flow.front_end import SplitFlow
from exactrel.methods.table import METHODS
from exactrel.text.digits import certain, chance

SOLVERS = [name for name, method in METHODS.items() if method.solver and method.gives != "estimate"]
SOLVERS.remove("frontier")


def link(capacity):
    return Network([Arc("a", "s", "t", capacity)], question=Question("s", "t"))


def uneven_lattice():
    """A cheapest flow here uses a link in both directions at once."""
    links = "00-10:3 00-01:3 11-01:2 01-02:4 02-12:2 20-10:2 11-10:1 21-11:4 12-11:2 22-12:3"
    rows = [re.split("[-:]", each) for each in f"{links} 20-21:4 21-22:3".split()]
    arcs = [
        Arc(number, start, end, Distribution.up_or_down("3/4", 10 * int(size)))
        for number, (start, end, size) in enumerate(rows)
    ]
    return Network(arcs, question=Question("02", "22", 50, split=True))


def test_no_d_mp_is_listed_twice(engine):
    network = uneven_lattice()
    truth = mixed_truth(network)
    assert truth.states_of(exactrel.vectors(network, engine=engine)) == sorted(truth.minimal)
    for method in SOLVERS:
        result = exactrel.reliability(network, method=method, exact=True, engine=engine)
        assert (result.fraction, result.vectors) == (Fraction(2027349, 16777216), 5)


@pytest.fixture
def listing_twice(monkeypatch):
    """Makes the front ends list their last vector a second time."""
    for front_end in (SinglePath, SplitFlow):

        def vectors(self, right=front_end.vectors):
            union = yield from right(self)
            numbers = np.append(np.arange(union.vectors.size), union.vectors.size - 1)
            return union._replace(vectors=union.vectors.chosen(numbers))

        monkeypatch.setattr(front_end, "vectors", vectors)


@pytest.mark.parametrize("method", SOLVERS)
@pytest.mark.parametrize("split", [False, True])
def test_no_method_trusts_a_front_end(listing_twice, engine, method, split):
    bridge = exactrel.load("example:bridge")
    result = exactrel.reliability(bridge, method=method, split=split, engine=engine, timeout=30)
    assert (result.reliability, result.vectors) == (0.97848, 4)


@pytest.mark.parametrize("split", [False, True])
def test_verify_fails_a_list_with_a_repeat(listing_twice, split):
    found = exactrel.verify(exactrel.load("example:bridge"), split=split)
    (failed,) = [check.claim for check in found.checks if not check.passed]
    assert "listed twice" in failed


def test_a_path_that_a_sure_arc_makes_needless_is_not_listed(engine):
    arcs = [Arc("sure", "s", "m", {1: 1}), Arc("spare", "s", "m", [0.1, 0.9])]
    network = Network([*arcs, Arc("last", "m", "t", [0.5, 0.5])], question=Question("s", "t"))
    assert exactrel.vectors(network, engine=engine).vectors.tolist() == [[1, 0, 1]]
    assert exactrel.count_vectors(network, engine=engine) == 1
    assert len(exactrel.routes(network, engine=engine)) == 2
    assert exactrel.verify(network, expect="1/2", engine=engine).verified


def test_verify_needs_no_list_of_paths_and_no_refusal_invents_limits():
    assert exactrel.verify(exactrel.load("example:bridge"), max_paths=2, expect="0.97848").verified
    for function in (exactrel.vectors, exactrel.routes):
        with pytest.raises(LimitError) as refusal:
            function(lattice(3, 3), max_paths=2)
        assert "tighten" not in str(refusal.value)


def test_a_formula_names_the_right_level(engine):
    union = Union({"x": [0.5, 0.25, 0.25], "y": [0.5, 0.5]}, [[2, 0], [1, 1]])
    x1, x2, y = sympy.symbols("p_x_1 p_x_2 p_y")
    assert sympy.expand(exactrel.formula(union, engine=engine).expression) == x2 + x1 * y - x2 * y


def test_a_what_if_run_from_the_cuts_keeps_a_tiny_unreliability(kernel):
    network = lattice(3, 4, 1 - Fraction(1, 10**9), lead_time=1)
    compiled = exactrel.compile(network, terminals="all", time=8)
    # Each of the four corners is cut off by two links, and every other cut takes three.
    assert compiled.unreliability() == pytest.approx(4e-18, rel=1e-7, abs=0)


TINY = Fraction(1, 2**52)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "text",
    [
        f"from,to,p0,p1\ns,t,{TINY},{1 - TINY}",
        f"from,to,unavailability\ns,t,{TINY}",
        f"from,to,capacity,probability\ns,t,0,{TINY}\n,,1,{1 - TINY}",
    ],
)
def test_a_fraction_in_a_table_is_never_noise(text):
    (arc,) = exactrel.load(io.StringIO(text)).arcs
    assert arc.capacity.probabilities == (TINY, 1 - TINY)


def test_each_half_of_a_fraction_may_have_the_most_digits():
    network = link(Distribution.up_or_down(1 - Fraction(1, 3**2000)))  # 3^2000 has 955 digits.
    assert exactrel.load(io.StringIO(exactrel.dumps(network))) == network
    with pytest.raises(exactrel.InputError, match="more than 1,000 digits"):
        Distribution.up_or_down(f"1/{3**2100}")


def test_a_fraction_from_python_is_never_noise():
    assert Distribution([TINY, 0.5, Fraction(1, 2) - TINY]).probabilities[0] == TINY
    union = Union(pd.Series({"a": TINY}), [["a"]])
    assert exactrel.union(union, exact=True).fraction == TINY


@pytest.mark.parametrize(
    ("up", "down"), [(0.9999999999999997, 3e-16), (0.9999999999999999, 1e-16), (0.9, 0.1)]
)
def test_removing_noise_never_makes_a_link_perfect(up, down):
    assert exactrel.reliability(link({0: 1 - up, 1: up})).unreliability == down


def test_a_chance_below_the_last_digit_of_1_is_kept():
    assert exactrel.reliability(link([2.0**-60, 1.0])).unreliability == 2.0**-60


@pytest.mark.parametrize(
    ("value", "text"),
    [
        ("0.9999896", "0.9999896"),
        ("0.899999951", "0.89999995"),
        ("0.99999", "0.99999"),
        ("0.9999904", "0.99999"),
        ("0.7999999", "0.8"),
        ("0.9999996", "1 - 4e-7"),
    ],
)
def test_rounding_never_adds_a_nine(value, text):
    assert chance(Fraction(value), Fraction(value), 6) == text


def test_a_table_and_a_picture_add_no_nine():
    network = link(Distribution.up_or_down("0.9999896"))
    assert "0.9999896" in str(exactrel.routes(network))
    assert "R = 0.9999896" in exactrel.draw(network).to_dot()


def test_no_number_is_padded_with_zeros():
    network = link(Distribution.up_or_down("0.99999997"))
    assert "3.33333e+7" in str(exactrel.importance(network))
    assert [certain(x, x, 6) for x in (Fraction(100), Fraction(1200001, 10))] == ["100", "120000"]


def test_a_measure_on_a_rounding_tie_just_below_a_nine_is_one_number():
    links = [("a", 1, 2, "0.9"), ("b", 2, 3, "0.9999995"), ("c", 3, 4, "0.7")]
    arcs = [Arc(*ends, Distribution.up_or_down(chance)) for *ends, chance in links]
    found = exactrel.importance(Network(arcs, question=Question(1, 4)))
    assert found.components["c"].texts()[0] == "0.89999955"  # The product of the other two.


def test_a_long_fraction_prints():
    exact = exactrel.reliability(lattice(1, 1501, "0.999"), exact=True).exact
    same = sympy.Rational(999, 1000) ** 1500
    assert exact == same and hash(exact) == hash(same)
    assert str(exact).endswith("/1" + "0" * 4500) and "0" * 4500 in sympy.latex(exact)


def test_a_seed_that_is_too_large_is_told_so():
    with pytest.raises(exactrel.InputError, match=r"below 2\^63"):
        exactrel.reliability(lattice(2, 2), seed=2**63)
