"""Users' own problems: any tables, and linear constraints without slack variables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.errors import InputError
from qwoa_compile.ir.objective import Constraint, Objective, Sense, Term, Weight
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Integers, Permutations, Space
from qwoa_compile.ir.tables import Table
from qwoa_compile.ir.tallies import Exceeds, Excess, Tally
from qwoa_compile.limits import MAX_ARITY, MAX_TALLY_BITS, check_limit
from qwoa_compile.problems.inputs.arrays import Unit, names_of, numbers
from qwoa_compile.problems.inputs.fields import (
    COMMON_KEYS,
    PENALTY_KEY,
    Fields,
    Keys,
    fields_of,
    listed,
    names_in,
    word,
)
from qwoa_compile.problems.inputs.labels import Labels, by_label, counting, labels_of
from qwoa_compile.problems.inputs.reading import Reading
from qwoa_compile.problems.kind import ProblemKind

Terms = Sequence[tuple[Sequence[int], ArrayLike]]

_TERM_KEYS = Keys({"variables": ("vars",), "values": ("table",)})
_CONSTRAINT_KEYS = Keys(
    {"relation": ("op", "operator", "sense", "type"), "bound": ("rhs", "limit")},
    {"coefficients": ("coeffs",), "variables": ("vars",), "terms": (), "name": ()},
)
_RELATIONS: dict[str, Any] = {"≤": "<=", "le": "<=", "==": "=", "eq": "=", "≥": ">=", "ge": ">="}


@dataclass(frozen=True, kw_only=True)
class LinearConstraint:
    """Σ coefficients[i]·x_i + Σ terms  (≤, = or ≥)  bound.

    Args:
        relation: "<=", "=" or ">=".
        bound: The right-hand side.
        coefficients: One for every variable, or for each of `variables`. A dict or a labelled pandas Series gives them
            by the variables' names or numbers, and those that it leaves out are 0.
        variables: The variables that `coefficients` are for, from 0.
        terms: Tables (variables, values), as in `custom`, for a variable whose value is a label and not a quantity.
        name: What results call the constraint when it is broken.
    """

    relation: Literal["<=", "=", ">="]
    bound: float
    coefficients: ArrayLike | Mapping[Any, float] | None = None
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
    """Optimise a sum of tables: f(x) = Σ values[x_i, x_j, …] over the terms ((i, j, …), values).

    Args:
        n: The number of variables.
        k: The number of values that each takes, from 0. Permutations need none.
        terms: Pairs (variables, values), where `values` has one axis of k entries for each of the variables. A dict or
            a pandas object is matched to `value_names` by label.
        space: "integers", or "permutations" for variables that take each value from 0 to n − 1 once.
        sense: "min" or "max".
        constraints: What makes a solution valid. They add no slack variables.
        penalty: A broken constraint costs penalty[0] × the amount it is broken by, plus penalty[1]. By default both
            follow the largest change that one variable can make to the objective.
        names: The variables' names.
        value_names: The values' names.

    Returns:
        The problem. `about.notes` says if a constraint had to be rounded.
    """
    if space not in ("integers", "permutations"):
        raise InputError(f"The space is {space!r}. Use integers or permutations.")
    if k is None and space == "integers":
        raise InputError("`k` is missing. Say how many values a variable takes.")
    solutions = Permutations(n) if space == "permutations" else Integers(n, n if k is None else k)
    if k is not None and k != solutions.k:
        raise InputError(f"Permutations of {n} take {n} values, not {k}. Leave `k` out.")
    variable_labels, value_labels = names_of(names), names_of(value_names)
    tables = _tables(solutions, terms, "terms", value_labels)
    counted = [
        _counted(solutions, rule, place, variable_labels, value_labels) for place, rule in enumerate(constraints)
    ]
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
    about = About("custom", variable_labels, value_labels, notes, hopeless)
    return Problem(solutions, Objective(sense, (Term(tables), *penalties), weights, rules), about)


def _tables(space: Space, terms: Terms, where: str, value_names: Labels) -> tuple[Table, ...]:
    tables = []
    for place, (given, values) in enumerate(terms):
        name = f"{where}[{place}]"
        variables = _variables(space, given, name)
        check_limit(len(variables), MAX_ARITY, f"variables in {name}", "Split the table.")
        axes = [_naming(labels_of(values, axis), value_names, space.k) for axis in range(len(variables))]
        values = by_label(values, f"{name}.values", *axes)
        tables.append(Table.on(variables, numbers(values, f"{name}.values", (space.k,) * len(variables))))
    return tuple(tables)


def _naming(labels: Labels, names: Labels, count: int) -> Labels:
    """What `labels` refer to: the names, the numbers from 0, or neither, so that they go by position."""
    if labels is None or set(labels) <= set(names or ()):
        return names
    return counting(count) if set(labels) <= set(counting(count)) else names


def _variables(space: Space, given: Sequence[int], where: str) -> list[int]:
    found = numbers(given, f"{where}.variables", (None,))
    if ((found % 1 != 0) | (found < 0) | (found >= space.n)).any() or len({*found}) < len(found):
        raise InputError(f"{where}.variables is {list(given)!s:.60}. Use different numbers from 0 to {space.n - 1}.")
    return [int(variable) for variable in found]


def _counted(
    space: Space, constraint: LinearConstraint, place: int, names: Labels, value_names: Labels
) -> tuple[Constraint, Unit]:
    """The constraint on an integer tally, and that tally's unit."""
    where = f"constraints[{place}]"
    if constraint.relation not in ("<=", "=", ">="):
        raise InputError(f'{where} has the relation {constraint.relation!r}. Use "<=", "=" or ">=".')
    tables = _tables(space, constraint.terms, f"{where}.terms", value_names)
    if constraint.coefficients is None and not tables:
        raise InputError(f"{where} is empty. Give it coefficients or terms.")
    if constraint.variables is not None:
        variables = np.array(_variables(space, constraint.variables, where), dtype=np.int64)
    else:
        variables = np.arange(0 if constraint.coefficients is None else space.n)
    given: Any = () if constraint.coefficients is None else constraint.coefficients
    if (labels := labels_of(given)) is not None:
        naming = _naming(labels, names, space.n)
        wanted = labels if naming is None or len(naming) != space.n else [naming[variable] for variable in variables]
        labelled = dict(zip(labels, by_label(given, where, None), strict=True))
        given = by_label(dict.fromkeys(wanted, 0) | labelled, f"{where}.coefficients", wanted)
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


def _from_json(fields: Fields, reading: Reading) -> Problem:
    rules = listed(fields, "constraints")
    return custom(
        fields["n"],
        fields.get("k", reading.use("k")),
        _terms_in(fields, ""),
        space=word(fields, "space", {"int": "integers", "perm": "permutations"}) or "integers",
        sense=reading.use("sense", "min"),
        constraints=[_constraint_in(rule, f"constraints[{place}]") for place, rule in enumerate(rules)],
        names=names_in(fields),
        value_names=names_in(fields, "value_names"),
    )


def _terms_in(fields: Fields, where: str) -> Terms:
    path = f"{where}.terms" if where else "terms"
    terms = (fields_of(term, _TERM_KEYS, f"{path}[{i}]") for i, term in enumerate(listed(fields, "terms", where)))
    return [(term["variables"], term["values"]) for term in terms]


def _constraint_in(entry: Any, where: str) -> LinearConstraint:
    fields = fields_of(entry, _CONSTRAINT_KEYS, where)
    relation = str(fields["relation"]).strip().lower()
    return LinearConstraint(
        relation=_RELATIONS.get(relation, relation),
        bound=fields["bound"],
        coefficients=fields.get("coefficients"),
        variables=fields.get("variables"),
        terms=_terms_in(fields, where),
        name=str(fields["name"]) if "name" in fields else None,
    )


KIND = ProblemKind(
    keys=Keys({"n": COMMON_KEYS.optional["n"]}, {"space": (), "terms": (), "constraints": (), "value_names": ()})
    | PENALTY_KEY,
    from_json=_from_json,
    describe=lambda solution: solution.assignments("="),
)
