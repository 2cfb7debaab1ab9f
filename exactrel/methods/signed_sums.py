"""The two classic methods, as published."""

from __future__ import annotations

from exactrel.arithmetic.bits import encode
from exactrel.arithmetic.floats import evaluate
from exactrel.arithmetic.forms import SignedSum
from exactrel.errors import LimitError
from exactrel.model import Union
from exactrel.result import Answer
from exactrel.run import Run

# About a minute of work, in the kernel and in Python.
_MAX_VECTORS = {True: 30, False: 22}


def inclusion_exclusion(union: Union, run: Run) -> Answer:
    if len(union) > _MAX_VECTORS[run.compiled]:
        raise LimitError(
            f"inclusion-exclusion needs 2^{len(union)} - 1 terms for {len(union)} vectors, and "
            f"stops at {_MAX_VECTORS[run.compiled]} vectors; use --method bdd or rsdp"
        )
    return _signed_sum(union, run, absorb=False)


def textbook_rsdp(union: Union, run: Run) -> Answer:
    """The recursive sum of disjoint products of Zuo, Tian and Huang (2007)."""
    return _signed_sum(union, run, absorb=True)


def _signed_sum(union: Union, run: Run, *, absorb: bool) -> Answer:
    family, bits = encode(union)
    if len(union) * len(bits.owners) > run.max_memory:  # Eight dense copies of the vectors.
        raise MemoryError
    return evaluate(SignedSum(bits, family, absorb), run)
