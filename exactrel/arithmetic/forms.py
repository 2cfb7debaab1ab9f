"""The forms that a union falls into. Each can be folded by the kernel, or in any Python numbers."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from exactrel.arithmetic.bits import Bits, Family
from exactrel.run import Run
from exactrel.twins import folds
from exactrel.twins.gates import ALWAYS, FIRST_BIT, NEVER, Gate


class Form(Protocol):
    """A form supplies its bits and two folds, which give R first and then whatever else it has.

    The kernel's fold works with R, or with 1 - R if `failure`; `sides` lists the values of
    `failure` that it takes, the best first, and is empty if there is nothing to fold.
    `arithmetic` holds the bits' chances on that side.
    """

    @property
    def bits(self) -> Bits: ...
    @property
    def sides(self) -> tuple[bool, ...]: ...
    def in_python(self, chances: Sequence[Any], run: Run) -> list[Any]: ...
    def in_kernel(self, arithmetic: tuple[Any, ...], failure: bool, run: Run) -> NDArray[Any]: ...


@dataclass(frozen=True)
class Circuit:
    """Gates over bits, as `twins.gates` defines them.

    With `slopes`, R is followed by p dR/dp for each bit's chance p.
    """

    bits: Bits
    gates: NDArray[np.uint32]
    root: int
    slopes: bool = False

    @property
    def sides(self) -> tuple[bool, ...]:
        return () if self.is_constant else (True, False)

    @property
    def is_constant(self) -> bool:
        return self.root in (NEVER, ALWAYS)

    def negated(self) -> Circuit:
        """The circuit for 1 - R over the bits' chances of being false. CHOICE gates only."""
        gates = self.gates.reshape(-1, 4)[:, [0, 1, 3, 2]]
        gates[:, 1:] ^= gates[:, 1:] < FIRST_BIT
        return Circuit(self.bits, gates.ravel(), self.root ^ self.is_constant)

    def __len__(self) -> int:
        return len(self.gates) // 4

    def __iter__(self) -> Iterator[Gate]:
        rows = self.gates.reshape(-1, 4)
        for first in range(0, len(rows), 4096):
            yield from rows[first : first + 4096].tolist()

    def in_python(self, chances: Sequence[Any], run: Run) -> list[Any]:
        values = folds.fold_circuit(self, chances, run.check)
        slopes = folds.slopes(list(self), self.root, values, run.check) if self.slopes else []
        return [values[self.root], *slopes]

    def in_kernel(self, arithmetic: tuple[Any, ...], failure: bool, run: Run) -> NDArray[Any]:
        folded = run.engine.fold_circuit(
            self.gates, self.root, failure, self.slopes, arithmetic, run.check
        )
        return np.asarray(folded)


@dataclass(frozen=True)
class SignedSum:
    """Inclusion-exclusion or, with `absorb`, the textbook RSDP. No term is stored."""

    bits: Bits
    family: Family
    absorb: bool
    sides = (False,)

    def in_python(self, chances: Sequence[Any], run: Run) -> list[Any]:
        value, run.work["terms"] = folds.signed_sum(self.family, self.absorb, chances, run.check)
        return [value]

    def in_kernel(self, arithmetic: tuple[Any, ...], failure: bool, run: Run) -> NDArray[Any]:
        folded, run.work["terms"] = run.engine.signed_sum(
            self.family, self.absorb, arithmetic, run.check
        )
        return np.asarray(folded)
