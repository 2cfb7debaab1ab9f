"""Vectors as rows of levels, as mappings and as sets of names."""

import json
import math
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import exactrel
from exactrel import InputError, Union
from exactrel.model.union import sparse_form

PLANT = {"pump": 0.9, "valve": 0.8, "bypass": 0.5}
BRIDGE = [[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]]
NUMBERED = {1: 0.9, 2: 0.8, 3: 0.5}


def value(*problem):
    return exactrel.union(*problem, exact=True).fraction


@pytest.mark.parametrize(
    "vectors",
    [
        [["pump", "valve"], {"pump", "bypass"}],
        [("valve", "pump", "valve"), frozenset({"pump", "bypass"})],
        [{"valve": 1, "pump": "1"}, ["bypass", "pump"]],
        [{"pump": 1, "valve": 1, "bypass": 0}, [1, 0, 1]],
        [["1", "4/5", "0"], {"pump", "bypass"}],
        np.array([["pump", "valve"], ["pump", "bypass"]]),
    ],
)
def test_every_form_gives_the_same_union(vectors):
    # 0.9 * (1 - 0.2 * 0.5)
    assert value(vectors, PLANT) == Fraction("0.81")
    assert list(sparse_form(Union(PLANT, vectors)).vectors.rows()) == [
        [(0, 1), (1, 1)],
        [(0, 1), (2, 1)],
    ]


@pytest.mark.parametrize("form", [list, set, lambda path: list(map(str, path))])
@pytest.mark.parametrize("chances", [0.9, "90%", dict.fromkeys(range(1, 6), 0.9)])
def test_numbers_that_cannot_be_levels_are_names(form, chances):
    assert value(map(form, BRIDGE), chances) == Fraction("0.97848")


def test_one_number_suits_a_matrix_of_zeros_and_ones():
    # 3 * 0.8^2 * 0.2 + 0.8^3
    assert value([[1, 1, 0], [1, 0, 1], [0, 1, 1]], 0.8) == Fraction("0.896")


def test_numbers_are_names_where_they_cannot_be_levels_and_else_need_a_choice():
    assert value([[1, 2]], {1: 0.9, 2: 0.8}) == Fraction("0.72")
    assert value([[1, 0], [0, 1]], {0: 0.9, 1: 0.8}) == Fraction("0.98")
    with pytest.raises(InputError, match="could be names, or a level for each"):
        value([[1, 0]], {0: 0.9, 1: 0.8})


def test_components_come_in_order_of_first_appearance():
    union = Union(0.5, [["z", "b"], {"y", "b", "c"}])
    assert [component.id for component in union.components] == ["z", "b", "c", "y"]


def test_in_an_at_most_union_a_name_is_down_and_an_omitted_entry_asks_nothing():
    # 1 - 0.81
    assert value([["pump"], ["valve", "bypass"]], PLANT, "at-most") == Fraction("0.19")
    assert value([{"valve": 0}], PLANT, "at-most") == Fraction("0.2")


def test_two_spellings_of_a_name_must_both_be_met():
    assert value([{1: 2, "1": 1}], {1: [0.2, 0.3, 0.5]}) == Fraction(1, 2)


@pytest.mark.parametrize(
    ("components", "vectors", "message"),
    [
        (PLANT, [["pump"], ["pmup"]], "vector 2: unknown component 'pmup'; did you mean 'pump'"),
        (PLANT, [{"valve": 1}] * 5000 + [{"vlave": 1}], "vector 5001: .*did you mean 'valve'"),
        (PLANT, [[0, 0, 1]] * 5000 + [[0, -1, 0]], "vector 5001: valve's entry is -1"),
        (PLANT, [[1, "x", 0]], "vector 1: valve's entry: 'x' is not a number"),
        (PLANT, [[1, 0, 0], [True, 0, 0]], "vector 2: pump's entry: True is not a number"),
        (PLANT, [[[1], 0, 0]], "pump's entry: .* is not a number"),
        (PLANT, [[1, 0]], "2 entries for 3 components"),
        (PLANT, ["pump"], "vector 1: it must be a list"),
        (NUMBERED, [[1, 1]], "2 entries for 3 components.*to name components by number"),
        (0.9, [[2, 0, 0], [0, 1, 1]], "only the levels 0 and 1"),
        (0.9, [["a", None]], "vector 1: a name is None"),
        (90, [["a"]], "at most 1"),
    ],
)
def test_refusals(components, vectors, message):
    with pytest.raises(InputError, match=message):
        Union(components, vectors)


LADDERS = {
    "a": {0: Fraction(1, 3), 2: Fraction(2, 3)},
    "b": {1: Fraction(1, 4), 2: Fraction(1, 4), 3: Fraction(1, 2)},
    "c": {0: Fraction(1, 5), 1: Fraction(4, 5)},
}


@settings(max_examples=50)
@given(
    st.lists(st.dictionaries(st.sampled_from("abc"), st.integers(0, 4), min_size=1), max_size=4),
    st.sampled_from([("at-least", 1), ("at-most", -1)]),
)
def test_mappings_against_every_state(vectors, direction):
    sense, sign = direction
    truth = 0
    for levels in product(*LADDERS.values()):
        state = dict(zip(LADDERS, levels, strict=True))
        if any(all(sign * state[c] >= sign * x for c, x in v.items()) for v in vectors):
            truth += math.prod(LADDERS[c][x] for c, x in state.items())
    assert value(vectors, LADDERS, sense) == truth


@pytest.mark.parametrize(("sense", "level"), [("at-least", 1), ("at-most", 0)])
def test_many_sets_are_written_sparsely_and_rows_stay_rows(sense, level, tmp_path):
    union = Union(0.5, [[f"e{n}", f"e{n + 1}"] for n in range(200)], sense)
    assert json.loads(exactrel.dumps(union))["vectors"][0] == {"e0": level, "e1": level}
    exactrel.save(union, tmp_path / "sets.json")
    assert exactrel.load(tmp_path / "sets.json") == union
    as_rows = Union(union.components, union.vectors, sense)
    assert len(json.loads(exactrel.dumps(as_rows))["vectors"][0]) == 201


def test_a_component_takes_a_capacity_as_an_arc_does():
    union = exactrel.Union([exactrel.Component("a", [0.1, 0.9])], [[1]])
    assert exactrel.union(union).reliability == 0.9
