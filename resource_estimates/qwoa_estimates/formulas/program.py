"""The formula for a whole program."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import sympy

from qwoa_compile.display import Displayed
from qwoa_compile.gates.elements.counts import CLIFFORD, Counts
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.counts.estimates import Logical
from qwoa_estimates.formulas.case import Case, Cost, largest
from qwoa_estimates.formulas.spaces import PERMUTATIONS, SpaceFormulas
from qwoa_estimates.formulas.symbols import Values, b, f, g, g_t, h, k, n, o, p, q, r, z

Phase = Callable[[Case, bool], Cost]
_OF_K = (b, q, f, h, z, o, g, g_t)


@dataclass(frozen=True, repr=False)
class Formula(Displayed):
    """Closed forms for a family's costs. Its table has a row of expressions for each stage.

    Attributes:
        costs: Sympy expressions. They are exact, but for the depth bounds, wherever the `conditions` hold.
        conditions: Relations between the symbols, each with its wording.
        pinned: The symbols whose values the conditions fix.
        space: The space of solutions.
        factor: None for a whole program. Otherwise the formula is for one factor of an instance's space, which this
            names, and leaves the phase out.
    """

    costs: Logical
    conditions: Mapping[sympy.Basic, str]
    pinned: Mapping[sympy.Symbol, int]
    space: SpaceFormulas
    factor: str | None = None

    @property
    def permutations(self) -> bool:
        """Whether the solutions are the permutations of n."""
        return self.space is PERMUTATIONS

    def _summary(self) -> Mapping[str, Any]:
        return {"qubits": self.costs.qubits, "where": self.where}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return self.costs._rows()

    @property
    def where(self) -> str:
        """The conditions in words, without those that a fixed value implies."""
        fixed = {*self.pinned, *(_OF_K if k in self.pinned else ())}
        shown = [symbol for symbol in self.pinned if symbol != b or k not in fixed]
        words = ["a layer takes one Trotter step" if s == r else f"{s} = {self.pinned[s]}" for s in shown]
        words += [text for condition, text in self.conditions.items() if text and not condition.free_symbols <= fixed]
        return ", ".join(dict.fromkeys(text.replace("k ", f"{self.space.values} ") for text in words))

    def holds(self, at: Values) -> bool:
        """Test the conditions.

        Args:
            at: The symbols' values.

        Returns:
            Whether the formulas are exact there.
        """
        return all(at.of(condition) for condition in self.conditions)

    def evaluate(self, at: Values) -> Logical:
        """Put numbers into the formulas.

        Args:
            at: The symbols' values, which must meet the conditions.

        Returns:
            The costs in whole numbers.
        """
        return _mapped(self.costs, at.whole)


def program_formula(phase: Phase, space: SpaceFormulas, options: CircuitOptions, at: Values) -> Formula:
    """The formula that holds at the sizes `at`: the preparation, then p phases and p walks.

    Each stage returns its ancillas to zero, so the program needs only as many as its most demanding stage.
    """
    case, one_hot, paper = Case(at), options.encoding == "one-hot", options.construction == "paper"
    layer = first = every = Cost(Counts())
    size = space.values
    if alone := case.holds(size < 2, f"{size} = 1"):
        start = Cost((CLIFFORD if one_hot else Counts()).in_rounds(n))
    else:
        start = space.preparation(case, one_hot, paper)
    if not alone and case.holds(p > 0, "", "p = 0"):
        layer, (first, every) = phase(case, one_hot), space.mixers(case, options)

    needs = {sympy.sympify(cost.ancillas) for cost in (start, layer, every)} - {sympy.S.Zero}
    costs = Logical(
        "formula",
        n * (k if one_hot else 1 if alone else b),
        largest(*needs) if needs else 0,
        start.counts + layer.counts * p + every.counts,
        start.counts,
        layer.counts,
        first.counts,
        every.counts,
    )
    known: dict[sympy.Symbol, Any] = {symbol: sympy.Integer(value) for symbol, value in case.pinned.items()}
    if k in known or size in known:
        known |= {symbol: sympy.Integer(at[symbol]) for symbol in (k, size, *_OF_K)}
    else:
        known[k] = size
    return Formula(
        _mapped(costs, lambda part: _substituted(sympy.sympify(part), known)),
        case.conditions,
        case.pinned,
        space,
    )


def _substituted(expression: sympy.Expr, known: Mapping[sympy.Symbol, sympy.Expr]) -> sympy.Expr:
    if expression.is_Atom:
        return known.get(expression, expression)
    parts = [_substituted(part, known) for part in expression.args]
    return largest(*parts) if isinstance(expression, sympy.Max) else expression.func(*parts)


def _mapped(costs: Logical, change: Callable[[Any], Any]) -> Logical:
    """`costs` with `change` applied to every number."""
    changed: dict[str, Any] = {name: change(getattr(costs, name)) for name in ("register_qubits", "ancilla_qubits")}
    for field in fields(costs):
        if isinstance(counts := getattr(costs, field.name), Counts):
            changed[field.name] = Counts(*map(change, vars(counts).values()))
    return replace(costs, **changed)
