"""What the analyses and the commands make of split flow."""

import json
from dataclasses import replace
from fractions import Fraction

import pytest
from definition import states
from flow_definition import carries, flow_networks, flow_truth, greatest_flow
from hypothesis import given, settings

import exactrel
from exactrel import Arc, Network, Question
from exactrel.analyses import flow_points, verify_states
from exactrel.frontends.split_flow import front_end
from exactrel.frontends.split_flow.capacities import Capacities

EXAMPLE = "example:data-centres"
CENTRES = exactrel.load(EXAMPLE)
# Two links side by side carry 0, 2, 3 or 5, and the dearer is the larger.
PAIR = Network(
    [Arc("a", "s", "t", {0: 0.1, 2: 0.9}, cost=1), Arc("b", "s", "t", {0: 0.2, 3: 0.8}, cost=3)],
    question=Question("s", "t", 4, split=True),
)


def chance_of(network, **asked):
    question = network.question.changed(**asked)
    return sum(p for state, p in states(network.components) if carries(network, question, state))


@pytest.mark.parametrize("few", [1, 10**9], ids=["one pass", "one by one"])
@settings(max_examples=25)
@given(flow_networks)
def test_the_whole_law(engine, few, network):
    law = {}
    for state, chance in states(network.components):
        flow = greatest_flow(network, network.question, state)
        law[flow] = law.get(flow, 0) + chance
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flow_points, "_FEW_DEMANDS", few)
        swept = exactrel.sweep(network, budget="inf", exact=True, engine=engine)
    for point in swept.points:
        demand = point.question.demand
        assert point.fraction == sum(chance for flow, chance in law.items() if flow >= demand)
    assert law.keys() - {0} <= {point.question.demand for point in swept.points}
    mean = sum(flow * chance for flow, chance in law.items())
    assert Fraction(swept.to_dict()["expected_flow"]["exact"]) == mean


def test_the_law_by_hand():
    swept = exactrel.sweep(PAIR)
    assert [(p.question.demand, p.reliability) for p in swept.points] == [
        (2, 0.98),
        (3, 0.8),
        (5, 0.72),
    ]
    assert (swept.solved, swept.expected_flow) == (1, 4.2)
    assert str(swept).endswith("The expected flow is 4.2.")
    assert exactrel.sweep(PAIR, demand="1:6").expected_flow == 4.2
    assert exactrel.sweep(PAIR, demand="1:3").expected_flow is None
    assert exactrel.sweep(PAIR, budget=100).expected_flow is None
    assert "the expected flow is 4.2" in swept.plot().get_suptitle()


def test_a_pass_that_grows_too_large_gives_way(monkeypatch, kernel):
    network = exactrel.generate_lattice(4, split=True)
    together = exactrel.sweep(network)
    monkeypatch.setattr(flow_points, "_MOST_EFFORT", 1e-3)
    apart = exactrel.sweep(network)
    assert (together.solved, apart.solved) == (1, 6)
    assert [p.unreliability for p in together.points] == [p.unreliability for p in apart.points]


@settings(max_examples=20)
@given(flow_networks)
def test_the_greatest_demand_reaches_and_no_more_would(network):
    target = Fraction(1, 3)
    front = exactrel.greatest_demand(network, target, exact=True)
    (found,) = front.points + front.best
    demand = found.question.demand
    assert found.fraction == chance_of(network, demand=demand)
    assert (found.fraction >= target) == bool(front.points)
    beyond = demand + Fraction(1, 10**9) if front.points else Fraction(1, 10**9)
    assert chance_of(network, demand=beyond) < target


def test_the_greatest_demand_by_hand():
    def greatest(target, **limits):
        return [p.question.demand for p in exactrel.greatest_demand(PAIR, target, **limits).points]

    assert [greatest(target) for target in ("0.72", "0.73", "0.98", "0.99")] == [[5], [3], [2], []]
    assert greatest("0.7", demand="4.5") == [Fraction(9, 2)]
    # With both links, 2 units cost 2 and each further one costs 3. With b alone each costs 3.
    assert greatest("0.7", budget=[4, 7]) == [Fraction(8, 3), Fraction(11, 3)]
    assert greatest("0.98", budget=4) == [Fraction(4, 3)]


def test_importance_formula_terms_and_what_if():
    asked = {"demand": 3, "method": "frontier"}  # Link b must be up.
    ranking = exactrel.importance(PAIR, **asked)
    assert (ranking.arcs["a"].birnbaum, ranking.arcs["b"].birnbaum) == (0, 1)
    assert exactrel.formula(PAIR).to_dict()["formula"] == "p_a*p_b"
    assert exactrel.compile(PAIR).reliability({"a": {0: 0.5, 2: 0.5}}) == pytest.approx(0.4)
    truth = flow_truth(CENTRES).reliability
    assert sum(term.probability for term in exactrel.terms(CENTRES, method="frontier")) == truth


@settings(max_examples=15)
@given(flow_networks)
def test_verify(network):
    verification = exactrel.verify(network)
    assert verification.verified and not verification.unchecked
    assert verification.exact == flow_truth(network).reliability


@pytest.mark.parametrize("reach", ["proof", "vectors", "neither"])
def test_verify_finds_a_fault_in_the_front_end(monkeypatch, reach):
    if reach != "proof":
        monkeypatch.setattr(verify_states, "_WORK_FOR_PROOF", 0)
    if reach == "neither":
        monkeypatch.setattr(verify_states, "_LISTING_EFFORT", 0)
    sound = exactrel.verify(CENTRES)
    assert sound.verified and bool(sound.unchecked) == (reach != "proof")

    def too_easy(graph, demand, budget, run):
        return Capacities(graph, demand - 10, budget, run)

    monkeypatch.setattr(front_end, "Capacities", too_easy)
    assert not exactrel.verify(CENTRES).verified


@pytest.mark.parametrize(
    ("asked", "reason"),
    [
        ({"demand": 6}, "the greatest flow is 5, even with every capacity at its top"),
        ({"budget": 7}, "no flow meets the budget; the least that would do is a budget of 8"),
    ],
)
def test_why_zero(asked, reason):
    result = exactrel.reliability(PAIR, **asked)
    assert (result.reliability, result.reason) == (0, reason)


def test_no_way_at_all():
    one_way = replace(PAIR, arcs=[replace(arc, directed=True) for arc in PAIR.arcs])
    back = {"source": "t", "sink": "s"}
    assert exactrel.reliability(one_way, **back).reason.startswith("no path")
    swept = exactrel.sweep(one_way, **back)
    assert ([point.reliability for point in swept.points], swept.expected_flow) == ([0], 0)


@pytest.mark.parametrize(
    "command", ["reliability", "vectors", "sweep", "sweep --all-pairs", "draw"]
)
def test_a_time_limit_is_refused_with_the_way_out(cli, command):
    code, _, error = cli(*command.split(), EXAMPLE, "-T", 5)
    assert code == 2 and "--time inf" in error and "--no-split" in error


def test_paths_are_refused():
    with pytest.raises(exactrel.InputError, match=r"'paths'.*split=False"):
        exactrel.reliability(replace(PAIR, paths=[["a"]]))


@pytest.mark.parametrize(
    ("line", "is_refused"),
    [
        ("reliability example:bridge -d 2", True),
        ("sweep example:bridge -d 1:2", True),
        ("sweep example:bridge --all-pairs -d 2", True),
        ("routes example:bridge -d 2", True),
        ("reliability example:bridge", False),
        ("reliability example:bridge -d 2 -T inf", False),
        ("sweep example:bridge -d 1:2 -T 5,inf", False),
        ("sweep example:bridge --all-pairs -d 2 --no-split", False),
        ("reliability example:bridge -d 2 -T 9", False),
        ("reliability example:bridge -d 2 --split", False),
        ("reliability example:bridge -d 2 --no-split", False),
    ],
)
def test_a_large_demand_with_no_time_limit_needs_a_choice(cli, line, is_refused):
    code, _, error = cli(*line.split())
    assert (code, "--split" in error) == (2 * is_refused, is_refused)


@pytest.mark.filterwarnings("ignore::exactrel.Note")
def test_the_question_survives_files(tmp_path):
    for problem in (PAIR, exactrel.vectors(PAIR)):
        exactrel.save(problem, tmp_path / "saved.json")
        assert exactrel.load(tmp_path / "saved.json").question == PAIR.question
    assert exactrel.from_networkx(exactrel.to_networkx(PAIR)).question == PAIR.question
    assert "split" not in exactrel.dumps(exactrel.load("example:bridge"))
    (tmp_path / "bad.json").write_text(exactrel.dumps(PAIR).replace("true", '"yes"'))
    with pytest.raises(exactrel.InputError, match="split is 'yes'; write true or false"):
        exactrel.load(tmp_path / "bad.json")


def test_listing_from_the_command_line(cli, tmp_path):
    truth = flow_truth(CENTRES)
    assert json.loads(cli("vectors", EXAMPLE, "--count", "--json")[1]) == {
        "count": len(truth.minimal)
    }
    assert (
        cli("vectors", EXAMPLE, "--cuts", "--count", "--max-paths", 1)[1]
        == f"{len(truth.maximal)}\n"
    )
    rows = cli("vectors", EXAMPLE, "--cuts", "--csv")[1].splitlines()[1:]
    assert sorted(tuple(map(int, row.split(","))) for row in rows) == sorted(truth.maximal)
    code, _, error = cli("vectors", EXAMPLE, "--max-paths", 5, "-o", tmp_path / "some.csv")
    assert code == 3 and "more than 5 vectors" in error and "--count" in error
    assert not list(tmp_path.iterdir())


def test_pairs_resume_only_the_same_question(tmp_path):
    pairs = exactrel.pairs(CENTRES, to="east", resume=tmp_path / "rows.csv", exact=True)
    (west,) = (point for point in pairs if point.question.source == "west")
    assert west.fraction == flow_truth(CENTRES).reliability
    with pytest.raises(exactrel.InputError, match="the split was True"):
        exactrel.pairs(CENTRES, to="east", resume=tmp_path / "rows.csv", exact=True, split=False)


def test_generated_networks():
    square = exactrel.generate_lattice(2, split=True, slack=2)
    first, second = (square.arcs[a].cost + square.arcs[b].cost for a, b in ((0, 3), (1, 2)))
    assert square.question == Question("r0c0", "r1c1", 3, None, 6 * min(first, second), True)
    assert exactrel.redraw(CENTRES).question.split
    assert not exactrel.redraw(CENTRES, split=False).question.split


def test_an_experiment_takes_the_question():
    bridge = exactrel.load("example:bridge")
    rows = exactrel.experiment_unions([bridge], ["bdd"], split=True, demand=2).to_dict()["rows"]
    assert {row["reliability"] for row in rows} == {0.6561}  # The four outer links must be up.


def test_a_drawing_greys_what_no_flow_can_use():
    network = replace(PAIR, arcs=[*PAIR.arcs, Arc("spur", "t", "x", [0.5, 0.5])])
    dot = exactrel.draw(network).to_dot()
    assert "split flow: R = 0.72" in dot
    assert ["spur" in line for line in dot.splitlines() if "dashed" in line] == [True]
