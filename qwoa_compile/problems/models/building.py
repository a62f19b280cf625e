"""From a model to a problem: remove what needs no qubits, find the structure, and penalise the rest."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Term
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Excess, Tally
from qwoa_compile.limits import MAX_MAGNITUDE, MAX_TALLY_BITS, MAX_VARIABLES, check_limit
from qwoa_compile.problems.constraints.counting import counted_exactly, magnitude
from qwoa_compile.problems.constraints.penalties import Condition, Form, penalised
from qwoa_compile.problems.models.layout import Layout
from qwoa_compile.problems.models.model import Model, Monomial, Polynomial, substituted, total
from qwoa_compile.problems.models.presolve import Hinge, Presolved
from qwoa_compile.problems.models.record import Record
from qwoa_compile.problems.models.rows import ExactRow
from qwoa_compile.problems.models.structure import find_structures
from qwoa_compile.problems.quadratic_models import quadratic_model

_FATES: dict[Form, str] = {
    "table": "a penalty, as a table",
    "tally": "a penalty, on a tally",
    "rounded tally": "a penalty, on a tally that the phase rounds",
    "always holds": "always holds",
    "never holds": "never holds",
}


def model_problem(model: Model, *, structure: bool = True) -> Problem:
    """A problem with the model's optimum. With `structure`, the space keeps what constraints it can."""
    _check(model)
    if not model.rows and all(variable[1:] == (0, 1, 1) for variable in model.variables):
        return _qubo(model, model.objective, list(range(len(model.variables))))
    presolved = Presolved(model, thorough=structure)
    sizes = {variable: int(presolved.size(variable)) for variable in presolved.kept()}
    shift = _Shift(presolved, sizes)
    rows = {place: row.with_terms(shift(row.terms)) for place, row in presolved.rows.items()}
    structures = find_structures(rows, sizes) if structure else []
    layout, objective = Layout(sizes, structures), shift(presolved.objective)
    fates = presolved.settled | {place: each.wording for each in structures for place in each.rows}
    left = [place for place in rows if place not in fates]
    terms = [Term(layout.tables(objective))]
    terms += [term for h in presolved.hinges for term in _hinge_terms(model, h._replace(terms=shift(h.terms)), layout)]
    conditions = [_condition(model.rows[place].name, rows[place], layout) for place in left]
    for place, tables in layout.absent.items():
        conditions.append(Condition(f"the assignment from {model.rows[place].name}", tables, high=0))
    built = penalised(layout.space, model.sense, terms, conditions)
    fates |= {place: _FATES[form] for place, form in zip(left, built.forms[: len(left)], strict=True)}
    for place, names in presolved.slack_names.items():
        fates[place] = f"{fates[place]}, with {' and '.join(names)} substituted out"
    slacks = {slack.variable for slack in presolved.slacks}
    origins = {variable: float(low) for variable, low in enumerate(presolved.low) if variable not in slacks}
    record = Record(model, origins, layout.places, presolved.slacks, [fates[place] for place in sorted(fates)])
    if sizes and not (rows or slacks) and all(size == 2 and v not in shift.moved for v, size in sizes.items()):
        problem = _qubo(model, objective, list(sizes))
        return replace(problem, about=replace(problem.about, details=record.details()))
    about = About("model", _names(model, layout), None, built.notes, built.infeasible, details=record.details())
    return Problem(layout.space, built.objective, about)


class _Shift:
    """Rewrites a polynomial in variables that count from 0: x = low + step · y, where y² = y for a bit."""

    def __init__(self, presolved: Presolved, sizes: Mapping[int, int]) -> None:
        self.sizes = sizes
        self.moved: dict[int, Polynomial] = {
            place: total({(): presolved.low[place], (place,): variable.step if place in sizes else 0})
            for place, variable in enumerate(presolved.model.variables)
            if place not in sizes or presolved.low[place] or variable.step != 1
        }

    def __call__(self, polynomial: Polynomial) -> Polynomial:
        shifted = substituted(polynomial, self.moved)
        repeating = [monomial for monomial in shifted if len({*monomial}) < len(monomial)]
        return total(shifted, *[{self._lowered(monomial): shifted.pop(monomial)} for monomial in repeating])

    def _lowered(self, monomial: Monomial) -> Monomial:
        return tuple(v for place, v in enumerate(monomial) if self.sizes[v] > 2 or v not in monomial[:place])


def _check(model: Model) -> None:
    if not model.variables:
        raise InputError("The model has no variables. Give one that has.")
    check_limit(len(model.variables), MAX_VARIABLES, "variables")
    for name, terms in (("The objective", model.objective), *((row.name, row.terms) for row in model.rows)):
        for coefficient in terms.values():
            if not abs(coefficient) <= MAX_MAGNITUDE:
                raise InputError(f"{name:.60} holds {coefficient:g}. Use finite numbers up to {MAX_MAGNITUDE:g}.")
    for row in model.rows:
        if not (row.low < math.inf and row.high > -math.inf and row.low <= row.high):
            raise InputError(f"{row.name:.60} runs from {row.low:g} to {row.high:g}. Correct its bounds.")


def _qubo(model: Model, objective: Polynomial, bits: list[int]) -> Problem:
    index = {variable: place for place, variable in enumerate(bits)}
    linear = np.array([objective.get((bit,), 0.0) + objective.get((bit, bit), 0.0) for bit in bits], dtype=float)
    products = {monomial: coefficient for monomial, coefficient in objective.items() if len({*monomial}) == 2}
    pairs = np.array([(index[u], index[v]) for u, v in products])
    weights, names = np.array(list(products.values()), dtype=float), [model.variables[bit].name for bit in bits]
    return quadratic_model(linear, pairs, weights, float(objective.get((), 0.0)), model.sense, names)


def _condition(name: str, row: ExactRow, layout: Layout) -> Condition:
    """A row is broken by so many of its largest coefficient, so that rows in different units weigh alike."""
    if not row.terms:
        return Condition(name, (), low=-math.inf if row.allows(0) else 1)
    low, high = float(row.low - row.tolerance), float(row.high + row.tolerance)
    return Condition(name, layout.tables(row.terms), low, high, float(max(map(abs, row.terms.values()))))


def _hinge_terms(model: Model, hinge: Hinge, layout: Layout) -> list[Term]:
    """For a whole T and θ = ⌊θ⌋ + r, max(0, T − θ) = max(0, T − ⌊θ⌋) − r · [T > ⌊θ⌋]."""
    counted = counted_exactly(layout.tables({monomial: c for monomial, c in hinge.terms.items() if monomial}))
    if counted is None or magnitude(counted.tables) >= 2**MAX_TALLY_BITS:
        raise InputError(
            f"The slack {model.variables[hinge.variable].name:.60} cannot be substituted out, as the numbers in its "
            "row have too many digits. Round them."
        )
    threshold, rest = divmod(-(Fraction(hinge.terms.get((), 0)) + counted.offset) / counted.unit, 1)
    tally, cost = Tally(counted.tables), hinge.cost * float(counted.unit)
    if threshold >= tally.bounds.high:
        return []
    terms = [Term((Table.constant(cost),), (Excess(tally, threshold),))]
    return terms + [Term((Table.constant(-cost * rest),), (Exceeds(tally, threshold),))] * bool(rest)


def _names(model: Model, layout: Layout) -> list[str]:
    """A name for each of the space's variables. A choice is named for its first and last bits."""
    held: list[list[str]] = [[] for _ in range(layout.space.n)]
    for variable, place in layout.places.items():
        held[place.variable].append(model.variables[variable].name)
    return ["…".join(dict.fromkeys(names[:1] + names[-1:])) or "nothing to choose" for names in held]
