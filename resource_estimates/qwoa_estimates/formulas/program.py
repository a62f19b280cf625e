"""The formula for a whole program."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

import sympy

from qwoa_compile.gates.elements.counts import CLIFFORD, Counts
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.estimates import Logical
from qwoa_estimates.formulas import mixers, preparations, registers
from qwoa_estimates.formulas.case import Case, Cost, largest
from qwoa_estimates.formulas.symbols import K_1, K, Values, b, f, g, g_t, h, k, n, o, p, p_w, q, r, z

Phase = Callable[[Case, bool], Cost]
_OF_K = (b, q, f, h, z, o, g, g_t)


@dataclass(frozen=True)
class Formula:
    """`costs` holds sympy expressions. They are exact, but for the depth bounds, wherever the `conditions` hold."""

    costs: Logical
    conditions: Mapping[sympy.Basic, str]
    pinned: Mapping[sympy.Symbol, int]
    permutations: bool

    @property
    def where(self) -> str:
        """The conditions in words, without those that a fixed value implies."""
        fixed = {*self.pinned, *(_OF_K if k in self.pinned else ())}
        shown = [symbol for symbol in self.pinned if symbol != b or k not in fixed]
        words = ["a layer takes one Trotter step" if s == r else f"{s} = {self.pinned[s]}" for s in shown]
        words += [text for condition, text in self.conditions.items() if text and not condition.free_symbols <= fixed]
        return ", ".join(dict.fromkeys(text.replace("k ", "n ") if self.permutations else text for text in words))

    def holds(self, at: Values) -> bool:
        return all(at.of(condition) for condition in self.conditions)

    def evaluate(self, at: Values) -> Logical:
        return _mapped(self.costs, at.whole)


def program_formula(phase: Phase, permutations: bool, options: CircuitOptions, at: Values) -> Formula:
    """The formula that holds at the sizes `at`."""
    case, one_hot, paper = Case(at), options.encoding == "one-hot", options.construction == "paper"
    layer = first = every = Cost(Counts())
    size = n if permutations else k
    if alone := case.holds(size < 2, f"{size} = 1"):
        start = Cost((CLIFFORD if one_hot else Counts()).in_rounds(n))
    elif permutations:
        start = preparations.preparation(case, one_hot, paper)
    else:
        start = Cost(registers.superposition(case, one_hot, paper).in_rounds(n))
    if not alone and case.holds(p > 0, "", "p = 0"):
        layer, (first, every) = phase(case, one_hot), _mixers(case, permutations, options)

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
    elif permutations:
        known[k] = n
    return Formula(
        _mapped(costs, lambda part: _substituted(sympy.sympify(part), known)),
        case.conditions,
        case.pinned,
        permutations,
    )


def _mixers(case: Case, permutations: bool, options: CircuitOptions) -> tuple[Cost, Cost]:
    """The first layer's, and all of them."""
    if permutations and options.mixer == "lcu" and case.holds(n > 2, "n > 2"):
        layers = p if case.holds(sympy.Eq(p_w, p), "", "some layer has degree 0") else p_w
        moves = case.holds(K_1 > 0, "", "the first layer has degree 0")
        return mixers.lcu(options, 1, K_1) if moves else Cost(Counts()), mixers.lcu(options, layers, K)
    first = mixers.trotter(case, options) if permutations else mixers.hamming(case, options)
    return first, Cost(first.counts * p, first.ancillas)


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
