"""Fault trees against every state of their events, and k-out-of-n systems against formulas."""

from __future__ import annotations

import gzip
import json
from fractions import Fraction
from itertools import combinations
from random import Random

import pytest

import exactrel
from exactrel import InputError
from exactrel.experiments import fault_trees
from exactrel.experiments.cut_sets import CutSets, Gate, TooTangled
from exactrel.experiments.fault_trees import TreeShape, tree_with


def fails(tree, failed):
    if isinstance(tree, int):
        return tree in failed
    return sum(fails(branch, failed) for branch in tree.inputs) >= tree.needed


def leaves(tree):
    return [tree] if isinstance(tree, int) else [e for b in tree.inputs for e in leaves(b)]


@pytest.mark.parametrize("seed", range(25))
def test_the_cut_sets_are_the_least_states_that_fail_the_tree(seed):
    tree, cut_sets = tree_with(12, TreeShape(events=9, shared=4, length=4), Random(seed))
    states = [state for size in range(10) for state in combinations(range(9), size)]
    failing = [state for state in states if fails(tree, state)]
    least = [s for s in failing if not any(fails(tree, set(s) - {event}) for event in s)]
    assert sorted(cut_sets) == sorted(least)
    assert 10 <= cut_sets.count() == len(least) <= 14
    assert max(map(len, least)) <= 4
    assert len(leaves(tree)) == 13
    assert list(dict.fromkeys(leaves(tree))) == list(range(9))


def test_a_voting_gate_with_a_shared_event():
    tree = Gate(2, (Gate(1, (0, 1)), Gate(1, (0, 2)), 3))
    assert sorted(CutSets(tree, 1000)) == [(0,), (1, 2), (1, 3), (2, 3)]
    with pytest.raises(TooTangled):
        CutSets(tree, 2)


@pytest.mark.parametrize("sets", [1, 2, 7, 40, 2000])
def test_the_size_is_near_the_one_asked_for(sets):
    union = exactrel.generate_fault_tree(sets, seed=1)
    assert 0.8 * sets <= len(union) <= 1.2 * sets
    assert union == exactrel.generate_fault_tree(sets, seed=1)
    assert union != exactrel.generate_fault_tree(sets, seed=2)


def test_a_size_out_of_reach_is_refused(monkeypatch):
    monkeypatch.setattr(fault_trees, "_STEPS_IN_ALL", 10_000)
    with pytest.raises(InputError, match="no tree of 5 events with about 1,000"):
        exactrel.generate_fault_tree(1000, events=5)
    with pytest.raises(InputError, match="from 1 to 500,000"):
        exactrel.generate_fault_tree(10**9)


@pytest.mark.parametrize(
    ("line", "exact"),
    [
        ("2 3 --probability 0.9", "0.972"),  # 3 * 0.81 * 0.1 + 0.729
        ("3 5 --probability 1/2", "1/2"),
        ("2 4 --consecutive --probability 1/2", "1/2"),  # 8 of 16 strings have no two 1s in a row.
        ("2 5 --consecutive --probability 1/2", "19/32"),  # And 13 of 32.
    ],
)
def test_k_out_of_n(cli, tmp_path, line, exact):
    assert cli("generate", "k-out-of-n", *line.split(), "-o", tmp_path / "u.json")[0] == 0
    found = exactrel.union(exactrel.load(tmp_path / "u.json"), exact=True)
    assert found.fraction == Fraction(exact)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("generate k-out-of-n 4 3", "k is 4"),
        ("generate k-out-of-n 50 100", "the limit; lower n"),
        ("generate fault-tree 10 --shared 99", "--shared is 99"),
        ("experiment unions --vectors 5 --kind fault-trees", "did you mean 'fault-tree'"),
        ("experiment unions --vectors 5 --kind fault-tree --top 2", "--top is for --kind random"),
        ("experiment unions example:bridge --kind fault-tree", "give --vectors"),
    ],
)
def test_refusals(cli, line, message):
    code, _, err = cli(*line.split())
    assert code == 2 and message in err


@pytest.mark.parametrize(
    ("kind", "problem"),
    [
        ("fault-tree", "fault-tree-9-seed-0"),
        ("k-out-of-n", "2-out-of-5-seed-0"),
        ("consecutive", "consecutive-2-out-of-10-seed-0"),
    ],
)
def test_an_experiment_generates_each_kind(cli, kind, problem):
    line = f"experiment unions --kind {kind} --vectors 9 --length 2 -m bdd --json"
    code, out, _ = cli(*line.split())
    assert code == 0
    assert {row["problem"] for row in json.loads(out)["rows"]} == {problem}


def test_an_experiment_finds_dnf_files_in_a_folder(cli, tmp_path):
    assert cli("generate", "fault-tree", 20, "-o", tmp_path / "tree.dnf")[0] == 0
    assert exactrel.experiment_unions(tmp_path, ["bdd"]).rows[0]["problem"] == "tree.dnf"


def test_an_experiment_finds_compressed_files_in_a_folder(tmp_path):
    union = {"components": [{"id": "a", "capacity": [0.5, 0.5]}], "vectors": [[1]]}
    (tmp_path / "one.json.gz").write_bytes(gzip.compress(json.dumps(union).encode()))
    assert exactrel.experiment_unions(tmp_path, ["bdd"]).rows[0]["problem"] == "one.json.gz"
