"""A question's sweep, on its own."""

from exactrel.frontends import front_end_for
from exactrel.solving.options import start_run


def sweep_plan(network, engine, for_circuit=False):
    steps = front_end_for(network, {}, start_run({"engine": engine})).sweep(for_circuit=for_circuit)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return end.value


def finished(sweep):
    assert sweep.advance(10**9)
    return sweep


def assert_same_sweeps(network):
    """Both forms of the engine do the same work, and their rounded masses hold the exact ones."""
    plans = [sweep_plan(network, engine) for engine in ("kernel", "python")]
    for start in (
        lambda plan: plan.start_circuit(),
        lambda plan: plan.start_carrying(exact=True),
        lambda plan: plan.start_carrying(exact=False),
        lambda plan: plan.start_pruning(1.2345e-4),
    ):
        compiled, uncompiled = (plan.work(finished(start(plan))) for plan in plans)
        assert compiled == uncompiled
    exact, also = (finished(plan.start_carrying(exact=True)).masses() for plan in plans)
    assert exact == also and sum(exact.lowers) == exact.scale
    for plan in plans:
        rounded = finished(plan.start_carrying(exact=False)).masses()
        for low, high, mass in zip(rounded.lowers, rounded.uppers, exact.lowers, strict=True):
            assert low * exact.scale <= mass * rounded.scale <= high * exact.scale
            assert (high - low) * 10**22 <= low
