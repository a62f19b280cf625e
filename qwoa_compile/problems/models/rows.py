"""A model's constraints in exact arithmetic."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from qwoa_compile.problems.constraints.fractions import TOLERANCE, as_fraction, simple_fraction
from qwoa_compile.problems.models.model import Polynomial, Row, substituted, total, value_of

Bound = Any
"""A Fraction, or an infinite float."""


def exact_bound(value: float) -> Bound:
    return value if math.isinf(value) else as_fraction(value)


@dataclass(frozen=True)
class ExactRow:
    """low ≤ terms ≤ high, where the terms are Fractions and hold no constant."""

    terms: Polynomial
    low: Bound
    high: Bound
    tolerance: Fraction
    """How far a bound may be missed. It is 0 unless a coefficient is no simple fraction."""

    @classmethod
    def of(cls, row: Row) -> "ExactRow":
        is_simple = all(simple_fraction(coefficient) is not None for coefficient in row.terms.values())
        size = sum(map(abs, row.terms.values())) + max((abs(b) for b in row[2:] if math.isfinite(b)), default=0)
        terms = total({monomial: as_fraction(coefficient) for monomial, coefficient in row.terms.items()})
        tolerance = Fraction(0 if is_simple else TOLERANCE * size)
        return cls({}, exact_bound(row.low), exact_bound(row.high), tolerance).with_terms(terms)

    def with_terms(self, terms: Polynomial) -> "ExactRow":
        constant = terms.get((), 0)
        rest = {monomial: coefficient for monomial, coefficient in terms.items() if monomial}
        return replace(self, terms=rest, low=self.low - constant, high=self.high - constant)

    def substituted(self, replacements: Mapping[int, Polynomial]) -> "ExactRow":
        if not any(variable in replacements for monomial in self.terms for variable in monomial):
            return self
        return self.with_terms(substituted(self.terms, replacements))

    def divided(self, divisor: Fraction) -> "ExactRow":
        low, high = sorted((self.low / divisor, self.high / divisor))
        terms = {monomial: coefficient / divisor for monomial, coefficient in self.terms.items()}
        return ExactRow(terms, low, high, self.tolerance / abs(divisor))

    def whole_bounds(self) -> tuple[Bound, Bound]:
        """The bounds, if the terms can only add up to a whole number."""
        low = self.low if math.isinf(self.low) else Fraction(math.ceil(self.low - self.tolerance))
        return low, self.high if math.isinf(self.high) else Fraction(math.floor(self.high + self.tolerance))

    @property
    def is_linear(self) -> bool:
        return all(len(monomial) == 1 for monomial in self.terms)

    def allows(self, value: Bound) -> bool:
        return bool(self.low - self.tolerance <= value <= self.high + self.tolerance)

    def holds(self, values: Sequence[Fraction]) -> bool:
        return self.allows(value_of(self.terms, values))
