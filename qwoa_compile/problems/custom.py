"""Users' own problems: any tables, and linear constraints without slack variables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Constraint, Objective, Sense, Term, Weight
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Integers, Permutations, Space
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Excess, Tally
from qwoa_compile.limits import MAX_ARITY, MAX_TALLY_BITS, check_limit
from qwoa_compile.problems.arrays import Unit, names_of, numbers

Terms = Sequence[tuple[Sequence[int], ArrayLike]]


@dataclass(frozen=True, kw_only=True)
class LinearConstraint:
    """Σ coefficients[i]·x_i + Σ terms  (≤, = or ≥)  bound.

    `coefficients` are for every variable, or for those in `variables`. `terms` are (variables, values) tables, as in
    `custom`, for a variable whose value is a label and not a quantity.
    """

    relation: Literal["<=", "=", ">="]
    bound: float
    coefficients: ArrayLike | None = None
    variables: Sequence[int] | None = None
    terms: Terms = ()
    name: str | None = None


def custom(
    n: int,
    k: int | None = None,
    terms: Terms = (),
    *,
    space: Literal["integers", "permutations"] = "integers",
    sense: Sense = "min",
    constraints: Sequence[LinearConstraint] = (),
    penalty: Sequence[float] | None = None,
    names: Sequence[str] | None = None,
    value_names: Sequence[str] | None = None,
) -> Problem:
    """The sum of `terms`, each (variables, values) with one axis of `k` values for each variable.

    A broken constraint costs penalty[0] × the amount it is broken by, plus penalty[1]. By default both follow the
    largest change that one variable can make to the objective.
    """
    if space not in ("integers", "permutations"):
        raise InputError(f"The space is {space!r}. Use integers or permutations.")
    if k is None and space == "integers":
        raise InputError("k is missing. Say how many values a variable takes.")
    solutions = Permutations(n) if space == "permutations" else Integers(n, n if k is None else k)
    if k is not None and k != solutions.k:
        raise InputError(f"Permutations of {n} take {n} values, not k={k}. Leave k out.")
    tables = _tables(solutions, terms, "terms")
    counted = [_counted(solutions, constraint, place) for place, constraint in enumerate(constraints)]
    worse = -1 if sense == "max" else 1
    penalties = [term for rule, unit in counted for term in _penalty_terms(rule, worse * unit.size, worse)]
    swing = _swing(solutions, tables)
    step = min((_swing(solutions, rule.tally.tables) * unit.size for rule, unit in counted), default=1.0)
    weights: tuple[Weight, ...] = (Weight("variable", swing / step), Weight("fixed", swing)) if counted else ()
    rules = tuple(rule for rule, _ in counted)
    chosen = Objective(sense, (), weights).penalty(penalty)
    weights = tuple(Weight(weight.name, value) for weight, value in zip(weights, chosen, strict=True))
    notes = tuple(f"{rule.name} is rounded to units of {unit.size:g}." for rule, unit in counted if not unit.exact)
    hopeless = next((f"{rule.name} can never hold" for rule in rules if _never_holds(rule)), None)
    about = About("custom", names_of(names), names_of(value_names), notes, hopeless)
    return Problem(solutions, Objective(sense, (Term(tables), *penalties), weights, rules), about)


def _tables(space: Space, terms: Terms, where: str) -> tuple[Table, ...]:
    tables = []
    for place, (listed, values) in enumerate(terms):
        name = f"{where}[{place}]"
        variables = _variables(space, listed, name)
        check_limit(len(variables), MAX_ARITY, f"variables in {name}", "Split the table.")
        tables.append(Table.on(variables, numbers(values, f"{name}.values", (space.k,) * len(variables))))
    return tuple(tables)


def _variables(space: Space, listed: Sequence[int], where: str) -> list[int]:
    found = numbers(listed, f"{where}.variables", (None,))
    if ((found % 1 != 0) | (found < 0) | (found >= space.n)).any() or len({*found}) < len(found):
        raise InputError(f"{where}.variables is {list(listed)!s:.60}. Use different numbers from 0 to {space.n - 1}.")
    return [int(variable) for variable in found]


def _counted(space: Space, constraint: LinearConstraint, place: int) -> tuple[Constraint, Unit]:
    """The constraint on an integer tally, and that tally's unit."""
    where = f"constraints[{place}]"
    if constraint.relation not in ("<=", "=", ">="):
        raise InputError(f'{where} has the relation {constraint.relation!r}. Use "<=", "=" or ">=".')
    tables = _tables(space, constraint.terms, f"{where}.terms")
    if constraint.coefficients is None and not tables:
        raise InputError(f"{where} is empty. Give it coefficients or terms.")
    if constraint.variables is not None:
        variables = np.array(_variables(space, constraint.variables, where), dtype=np.int64)
    else:
        variables = np.arange(0 if constraint.coefficients is None else space.n)
    given = () if constraint.coefficients is None else constraint.coefficients
    coefficients = numbers(given, f"{where}.coefficients", variables.shape)
    bound = numbers(constraint.bound, f"{where}.bound", ())
    unit = Unit.of(np.concatenate([coefficients, bound.ravel(), *(table.values.ravel() for table in tables)]))
    whole = [Table(table.variables, table.weights, unit.count(table.values)) for table in tables]
    whole.append(Table(variables[:, None], unit.count(coefficients), np.arange(space.k)))
    tally = Tally(tuple(table for table in whole if not table.is_zero))
    # A bound that always holds, such as 1e30, is drawn in to where it still does.
    limit, (least, most) = int(unit.count(bound)), tally.bounds
    limit = {"<=": min(limit, most), "=": limit, ">=": max(limit, least)}[constraint.relation]
    check_limit(limit.bit_length(), MAX_TALLY_BITS, f"bits in {where}.bound", "No solution can meet it.")
    low, high = (None if constraint.relation == side else limit for side in ("<=", ">="))
    return Constraint(constraint.name or f"constraint {place}", tally, low, high), unit


def _penalty_terms(rule: Constraint, per_unit: float, fixed: float) -> list[Term]:
    terms = []
    if rule.high is not None:
        terms.append(Term((Table.constant(per_unit),), (Excess(rule.tally, rule.high),), ("variable",)))
        terms.append(Term((Table.constant(fixed),), (Exceeds(rule.tally, rule.high),), ("fixed",)))
    if rule.low is not None:
        # max(0, low − T) = max(0, T − low) + low − T, so that both sides of an equality share one tally.
        gap = (Table.constant(per_unit * rule.low), *(table.scaled(-per_unit) for table in rule.tally.tables))
        terms.append(Term((Table.constant(per_unit),), (Excess(rule.tally, rule.low),), ("variable",)))
        terms.append(Term(gap, weights=("variable",)))
        terms.append(Term((Table.constant(fixed),), weights=("fixed",)))
        terms.append(Term((Table.constant(-fixed),), (Exceeds(rule.tally, rule.low - 1),), ("fixed",)))
    return terms


def _swing(space: Space, tables: Sequence[Table]) -> float:
    """A bound on how far one variable moves the sum of `tables`, or 1 if none can."""
    reach = np.zeros(space.n)
    for table in tables:
        for axis in range(table.arity):
            np.add.at(reach, table.variables[:, axis], np.abs(table.weights) * np.ptp(table.values, axis=axis).max())
    return float(reach.max()) or 1.0


def _never_holds(rule: Constraint) -> bool:
    low, high = rule.tally.bounds
    return (rule.high is not None and rule.high < low) or (rule.low is not None and rule.low > high)
