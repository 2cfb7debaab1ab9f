"""Exact values, as integers over one common denominator.

The kernel folds modulo several word-sized numbers, and the Chinese remainder theorem puts the
numerator together. No float is involved.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np

from exactrel.arithmetic.forms import Form
from exactrel.run import Run

_LANES = 4


def numerators(form: Form, run: Run) -> tuple[list[int], int]:
    """The form's values times a common denominator, and that denominator."""
    denominator = form.bits.denominator()
    if not (run.compiled and form.sides):
        values = form.in_python(form.bits.chances(), run)
        return [int(value * denominator) for value in values], denominator

    failure = form.sides[0]
    distinct, place_of_bit = form.bits.distinct_ratios()
    divisors = {whole for _, whole in distinct}
    supply = _coprime_moduli(math.lcm(*divisors))
    known: list[int] = []
    modulus = 1
    while modulus <= denominator:
        run.check()
        moduli = list(islice(supply, _LANES))
        product = math.prod(moduli)
        inverse = {whole: pow(whole, -1, product) for whole in divisors}
        chances = [(whole - part if failure else part) * inverse[whole] for part, whole in distinct]
        residues = np.array([chance % m for chance in chances for m in moduli], np.uint64)
        arithmetic = ("residues", residues.reshape(-1, _LANES)[place_of_bit], moduli)
        folded = form.in_kernel(arithmetic, failure, run).reshape(-1, _LANES).tolist()

        scale = denominator % product
        units = [product // m * pow(product // m, -1, m) * scale % product for m in moduli]
        step = pow(modulus % product, -1, product)
        known = [
            before + modulus * ((sum(map(int.__mul__, lanes, units)) - before) * step % product)
            for before, lanes in zip(known or [0] * len(folded), folded, strict=True)
        ]
        modulus *= product
    if failure:
        known[0] = denominator - known[0]
    return known, denominator


def _coprime_moduli(avoided: int) -> Iterator[int]:
    """Odd numbers below 2^63 that share no factor with `avoided` or with each other."""
    for candidate in count(2**63 - 1, -2):
        if math.gcd(candidate, avoided) == 1:
            avoided *= candidate
            yield candidate
