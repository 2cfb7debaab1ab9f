"""`sampled-bounds`: certified bounds with no list of vectors, from what the judges find."""

from __future__ import annotations

from exactrel.engine.run import Run
from exactrel.methods.forecast import Forecast, Trend
from exactrel.methods.joint_rounds import JointRounds
from exactrel.methods.route import Offers, Report, Slices, Work
from exactrel.methods.sampled_rounds import Rounds
from exactrel.methods.sampling import Levels
from exactrel.model.answer import UNKNOWN

_USUAL_SLOPE = 3
_BEFORE_START = Forecast(0, 0.02, 1e-3, _USUAL_SLOPE)
# One cut takes a search of the network for each of many components, and cannot be sliced.
_STEP_PER_SQUARE = 5e-9


def sampled_bounds(offers: Offers, run: Run, work: Work) -> Slices[None]:
    trend = Trend(_USUAL_SLOPE)
    allowance = yield Report(0, _BEFORE_START)
    judges = [part.judge() for part in offers.front_end.parts()]
    step = _STEP_PER_SQUARE * len(judges[0].components) ** 2
    if step > allowance:
        allowance = yield Report(0, _BEFORE_START._replace(step=step))
    levels = Levels(judges[0].components, "at-least", run)
    sampling = (
        Rounds(judges[0], levels, run, work)
        if len(judges) == 1
        else JointRounds(judges, levels, run, work)
    )
    reported = 0.0
    bounds = UNKNOWN
    for _ in sampling.steps():
        if sampling.effort - reported >= allowance or sampling.bounds != bounds:
            bounds = sampling.bounds
            forecast = _forecast(trend, sampling.effort, float(bounds.width), len(judges))
            allowance = yield Report(
                sampling.effort - reported, forecast._replace(step=step), bounds
            )
            reported = sampling.effort


def _forecast(trend: Trend, spent: float, width: float, judges: int) -> Forecast:
    start = _BEFORE_START.likely * judges
    if spent < start:
        return _BEFORE_START._replace(likely=start - spent)
    return trend.forecast(spent, width)
