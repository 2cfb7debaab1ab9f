"""R as a sympy expression: in every component's probabilities, or in one that they share."""

from __future__ import annotations

import keyword
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple, Unpack

import sympy

from exactrel.analyses.terms import boxes, has_more_boxes
from exactrel.arithmetic.bits import Bits
from exactrel.arithmetic.forms import Circuit
from exactrel.errors import InputError, LimitError, note, quoted
from exactrel.job import Job
from exactrel.model import Network, Union
from exactrel.presentation.text import aligned
from exactrel.rationals import fraction_text, json_number, number_text, to_sympy
from exactrel.run import Asking, Run
from exactrel.twins.gates import FIRST_BIT, NEVER

_MAX_PRODUCTS, _MAX_NESTED_SIZE, _MAX_DEPTH = 1500, 20_000, 60
_MAX_DEGREE = 4000  # Coefficients stay within the digits that Python prints.


class Meaning(NamedTuple):
    """A symbol is the probability that `component` reaches `level`: at least, or at most."""

    component: str
    level: Fraction
    probability: Fraction


@dataclass(frozen=True, repr=False)
class Formula:
    """`expression.subs(values)` is R."""

    expression: sympy.Expr
    symbols: dict[sympy.Symbol, Meaning]
    _sign: str = ">="

    @property
    def values(self) -> dict[sympy.Symbol, sympy.Rational]:
        return {symbol: to_sympy(meaning.probability) for symbol, meaning in self.symbols.items()}

    @property
    def latex(self) -> str:
        names = {s: f"p_{{{s.name[2:].replace('_', ',')}}}" for s in self.symbols}
        return str(sympy.latex(self.expression, symbol_names=names))

    def legend(self) -> str:
        return aligned(
            [f"{symbol}", f"Pr({name} {self._sign} {number_text(level)})", number_text(value)]
            for symbol, (name, level, value) in self.symbols.items()
        )

    def to_dict(self) -> dict[str, Any]:
        symbols = {
            str(symbol): {"component": name, "level": json_number(x), "exact": fraction_text(value)}
            for symbol, (name, x, value) in self.symbols.items()
        }
        return {"formula": str(self.expression), "latex": self.latex, "symbols": symbols}

    def __repr__(self) -> str:
        return str(self.expression)

    def _repr_latex_(self) -> str:
        return f"${self.latex}$"


def formula(
    network: Network | Union, *, common: str | None = None, **query: Unpack[Asking]
) -> Formula:
    """R in symbols. With `common`, the polynomial in that one probability of being up.

    >>> import exactrel
    >>> formula(exactrel.load("example:bridge"), common="p")
    2*p**5 - 5*p**4 + 2*p**3 + 2*p**2
    """
    run = Run(query)
    job = Job(network, run)
    if common is not None:
        _check_common(common, network)
    circuit = job.circuit(default="bdd")
    with run.stage("union"):
        if common is not None:
            return Formula(_polynomial(circuit, sympy.Symbol(common), run), {})
        meanings = _symbols(circuit.bits)
        expression = _nested(circuit, list(meanings), run)
        if expression is None:
            expression = _sum_of_products(circuit, list(meanings))
    used = expression.free_symbols
    sign = ">=" if circuit.bits.sense == "at-least" else "<="
    return Formula(expression, {s: of for s, of in meanings.items() if s in used}, sign)


def _symbols(bits: Bits) -> dict[sympy.Symbol, Meaning]:
    """A symbol for each bit's tail probability. Names keep only letters and digits."""
    meanings: dict[sympy.Symbol, Meaning] = {}
    for owner, owned in bits.by_owner().items():
        component = bits.components[owner]
        levels = component.capacity.levels[:: 1 if bits.sense == "at-least" else -1]
        for bit in owned:
            level = levels[bits.ranks[bit]]
            label = component.id if len(levels) == 2 else f"{component.id} {number_text(level)}"
            name = "_".join(["p", *(re.findall("[A-Za-z0-9]+", label) or [str(owner + 1)])])
            while sympy.Symbol(name) in meanings:
                name += f"_{bit}"
            tail = Fraction(bits.ratios[bit][0], bits.ratios[owned[0]][1])
            meanings[sympy.Symbol(name)] = Meaning(component.id, level, tail)
    return meanings


def _nested(circuit: Circuit, symbols: list[sympy.Symbol], run: Run) -> sympy.Expr | None:
    """The circuit written out, if that is small and each bit is a tail probability itself."""
    if len(set(circuit.bits.owners)) < len(symbols):
        return None
    shapes = [(0, 0)] * FIRST_BIT + [(1, 0)] * len(symbols)  # Size and depth.
    for _, *inputs in circuit:
        sizes, depths = zip(*(shapes[reference] for reference in inputs), strict=True)
        is_sum = inputs[2] != NEVER
        shapes.append((sum(sizes) + is_sum * sizes[0], max(depths) + is_sum))
        if shapes[-1][0] > _MAX_NESTED_SIZE or shapes[-1][1] > _MAX_DEPTH:
            return None
    return sympy.S(circuit.in_python(symbols, run)[0])


def _sum_of_products(circuit: Circuit, symbols: list[sympy.Symbol]) -> sympy.Expr:
    if has_more_boxes(circuit, _MAX_PRODUCTS):
        raise LimitError(
            f"the formula would have more than {_MAX_PRODUCTS:,} products; "
            "use --common p for a polynomial, or 'exactrel terms' to stream them"
        )
    tail = dict(
        zip(zip(circuit.bits.owners, circuit.bits.ranks, strict=True), symbols, strict=True)
    )
    products = (
        sympy.Mul(
            *(tail.get((i, first), 1) - tail.get((i, past), 0) for i, (first, past) in box.items())
        )
        for box in boxes(circuit)
    )
    return sympy.Add(*products)


def _check_common(name: str, problem: Network | Union) -> None:
    if not re.fullmatch("[A-Za-z][A-Za-z0-9_]*", name) or keyword.iskeyword(name):
        raise InputError(f"--common {quoted(name)} is not a plain name; give one such as p")
    for component in problem.components:
        if (count := len(component.capacity.levels)) > 2:
            raise InputError(
                f"--common needs components that are up or down, and {quoted(component.id)} has "
                f"{count} levels; drop --common for a formula in all the probabilities"
            )
    if fixed := [part.id for part in problem.components if len(part.capacity.levels) == 1]:
        note(f"components with only one level stay at it: {', '.join(fixed)[:200]}")


def _polynomial(circuit: Circuit, symbol: sympy.Symbol, run: Run) -> sympy.Expr:
    # At p = 2^width the value's digits in that base are the coefficients, each below 3^degree.
    degree = len(circuit.bits.owners)
    width = 2 * degree + 2
    if degree > _MAX_DEGREE or len(circuit) * degree * width // 16 > min(run.max_memory, 4 << 30):
        raise LimitError(
            f"the polynomial, of degree up to {degree:,}, is too large to work out; "
            "use 'reliability --exact' for its value at one point"
        )
    base = 1 << width
    chance = base if circuit.bits.sense == "at-least" else 1 - base
    value, coefficients = circuit.in_python([chance] * degree, run)[0], []
    while value:
        value, digit = divmod(value + base // 2, base)
        coefficients.append(digit - base // 2)
    return sympy.Add(*(factor * symbol**power for power, factor in enumerate(coefficients)))
