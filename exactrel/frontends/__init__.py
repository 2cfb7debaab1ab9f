"""A front end for each kind of question. `engine.offers` says what one must offer."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from exactrel.engine.offers import FrontEnd
from exactrel.engine.run import Run
from exactrel.errors import InputError, quoted
from exactrel.frontends.given_vectors import GivenVectors
from exactrel.frontends.single_path.front_end import SinglePath
from exactrel.model import Network, Question, Union
from exactrel.model.question import QuestionKeywords
from exactrel.spelling import call, option


class Kind(NamedTuple):
    """A kind of question on a network."""

    fits: Callable[[Question], bool]
    front_end: Callable[[Network, Question, Run], FrontEnd]


def _split_flow(network: Network, question: Question, run: Run) -> FrontEnd:
    from exactrel.frontends.split_flow.front_end import SplitFlow

    return SplitFlow(network, question, run)


def _terminals(network: Network, question: Question, run: Run) -> FrontEnd:
    from exactrel.frontends.terminals.front_end import Terminals

    return Terminals(network, question, run)


# The first kind that fits a question takes it.
KINDS = [
    Kind(lambda question: question.split, _split_flow),
    Kind(lambda question: question.terminals is not None, _terminals),
    Kind(lambda _: True, SinglePath),
]


def front_end_for(problem: Network | Union, asked: QuestionKeywords, run: Run) -> FrontEnd:
    """The front end for a union, or for a network's question with `asked` in place of its parts."""
    if isinstance(problem, Network):
        question = problem.ask(**asked)
        kind = next(kind for kind in KINDS if kind.fits(question))
        return kind.front_end(problem, question, run)
    if not isinstance(problem, Union):
        raise InputError(
            f"{quoted(problem)} is not a network or a union; read one with {call('load')}"
        )
    if asked:
        raise InputError(f"{option(next(iter(asked)))} needs a network, and this is a union")
    return GivenVectors(problem, run)
