"""Choosing between constructions while writing a formula, and remembering where the result holds."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import sympy

from qwoa_compile.gates.elements.counts import Counts
from qwoa_estimates.formulas.symbols import Values


class Cost(NamedTuple):
    counts: Counts
    ancillas: Any = 0


def largest(*choices: Any) -> sympy.Expr:
    """max(choices), flattened. Sympy's own simplification of a maximum takes longer than all the rest."""
    flat = {part for choice in choices for part in sympy.Max.make_args(sympy.sympify(choice))}
    numbers = {part for part in flat if part.is_Number}
    flat = flat - numbers | ({max(numbers)} if numbers else set())
    return sympy.Max(*flat, evaluate=False) if len(flat) > 1 else flat.pop()


@dataclass
class Case:
    """A formula takes the branches that the sizes `at` would, so it needs no piecewise terms.

    It is exact for all sizes that meet the `conditions` gathered on the way.
    """

    at: Values
    conditions: dict[sympy.Basic, str] = field(default_factory=dict)
    """Each with its wording, which is empty for those that go without saying or are in `pinned`."""
    pinned: dict[sympy.Symbol, int] = field(default_factory=dict)

    def holds(self, condition: sympy.Basic, wording: str, otherwise: str = "") -> bool:
        answer = bool(self.at.of(condition))
        self.conditions.setdefault(condition if answer else ~condition, wording if answer else otherwise)
        return answer

    def pin(self, symbol: sympy.Symbol) -> int:
        """The symbol's value, to which the formula is then restricted."""
        value = self.pinned[symbol] = self.at[symbol]
        self.conditions[sympy.Eq(symbol, value)] = ""
        return value

    def equals(self, symbol: sympy.Symbol, value: int) -> bool:
        if self.holds(sympy.Eq(symbol, value), "", f"{symbol} ≠ {value}"):
            self.pin(symbol)
            return True
        return False
