"""A method or a question is a module and a row, as docs/architecture.md says."""

import sys
from fractions import Fraction
from itertools import pairwise
from types import SimpleNamespace

import pytest

import exactrel
from exactrel import frontends
from exactrel.frontends.given_vectors import GivenVectors
from exactrel.methods.route import on_vectors
from exactrel.methods.table import METHODS, Method
from exactrel.model.answer import Answer
from exactrel.model.distribution import tail_weights


@on_vectors
def factoring(union, run, work):
    def solve(vectors):
        run.check()
        if not vectors or {} in vectors:
            return Fraction(bool(vectors))
        index = min(vectors[0])
        tail = tail_weights(union.components[index], union.sense)
        total = Fraction(0)
        for rank, (reached, passed) in enumerate(pairwise(tail)):
            met = [vector for vector in vectors if vector.get(index, 0) <= rank]
            rest = [{key: need for key, need in each.items() if key != index} for each in met]
            total += Fraction(reached - passed, tail[0]) * solve(rest)
        return total

    return Answer.exactly(solve([dict(row) for row in union.vectors.rows()]))


def test_a_method_is_a_module_and_a_row(monkeypatch):
    module = SimpleNamespace(factoring=factoring)
    monkeypatch.setitem(sys.modules, "exactrel.methods.factoring", module)
    row = Method("factoring", "Conditions on one component at a time", solver="factoring.factoring")
    monkeypatch.setitem(METHODS, row.name, row)

    network = exactrel.load("example:smart-grid")
    result = exactrel.reliability(network, method="factoring", exact=True)
    assert (result.method, result.fraction) == ("factoring", Fraction(17, 25))
    assert exactrel.compare(network).to_dict()["methods"]["factoring"]["reliability"] == 0.68
    exactrel.check_method("factoring", exact=True)


class AnyArc(GivenVectors):
    """Is any arc up?"""

    def __init__(self, network, question, run):
        count = len(network.arcs)
        rows = [[int(row == column) for column in range(count)] for row in range(count)]
        super().__init__(exactrel.Union([arc.capacity for arc in network.arcs], rows), run)
        self.question = question


def test_a_question_is_a_module_and_a_row(monkeypatch):
    kind = frontends.Kind(lambda question: question.demand == 7, AnyArc)
    monkeypatch.setattr(frontends, "KINDS", [kind, *frontends.KINDS])

    bridge = exactrel.load("example:bridge")  # Five arcs, each up with probability 0.9.
    for method in ("auto", "rsdp", "inclusion-exclusion", "enumeration"):
        assert (
            exactrel.reliability(bridge, demand=7, split=False, method=method).unreliability == 1e-5
        )
    assert len(exactrel.vectors(bridge, demand=7, split=False).vectors) == 5
    assert exactrel.compile(bridge, demand=7, split=False).unreliability() == pytest.approx(1e-5)
    assert (
        exactrel.importance(bridge, demand=7, split=False).to_dict()["arcs"]["a1"]["birnbaum"]
        == 1e-4
    )
    assert len(list(exactrel.terms(bridge, demand=7, split=False))) == 5
    assert (
        exactrel.formula(bridge, demand=7, split=False, common="p")
        .to_dict()["formula"]
        .startswith("p**5 - 5")
    )
    assert exactrel.reliability(bridge).unreliability == 0.02152
