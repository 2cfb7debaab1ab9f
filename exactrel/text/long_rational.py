"""A sympy rational that prints, however long it is."""

from __future__ import annotations

import sympy

from exactrel.text.digits import integer_text


class LongRational(sympy.Rational):  # type: ignore[misc]
    """sympy prints through `str`, which Python refuses for an integer of over 4,300 digits."""

    __slots__ = ()

    def _sympystr(self, _printer: object) -> str:
        return f"{integer_text(self.p)}/{integer_text(self.q)}"

    def _latex(self, _printer: object) -> str:
        return rf"\frac{{{integer_text(self.p)}}}{{{integer_text(self.q)}}}"

    def __hash__(self) -> int:
        return hash(sympy.Rational(self.p, self.q))
