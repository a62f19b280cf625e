"""The objective: a sense, a sum of terms, named penalty weights and what makes a solution valid."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.ir.checks import instance, listed, number_array, real_number, set_fields, tally_number
from qwoa_compile.ir.tables import Table, sum_tables
from qwoa_compile.ir.tallies import Factor, Tally, in_dependency_order
from qwoa_compile.limits import MAX_MAGNITUDE

Sense = Literal["min", "max"]


@dataclass(frozen=True, init=False, repr=False)
class Term:
    """(Π named weights) · (Π factors) · (Σ tables): one summand of an objective.

    Args:
        tables: The tables to add up.
        factors: Functions of tallies, each an `Exceeds`, an `Excess` or a `Lookup`, that multiply the sum.
        weights: The names of the objective's `Weight`s that multiply it. A term with weights is a penalty.
        phase_only: Whether the term only shapes the phase, and is left out of every score.
        score_only: Whether the term only counts in the score, and is left out of the phase and its circuit.

    Example:
        A penalty for each unit of `load` past 5 is `Term([Table.constant(1)], [Excess(load, 5)], ["overload"])`.
    """

    tables: tuple[Table, ...]
    factors: tuple[Factor, ...]
    weights: tuple[str, ...]
    phase_only: bool
    score_only: bool

    def __init__(
        self,
        tables: Iterable[Table],
        factors: Iterable[Factor] = (),
        weights: Iterable[str] = (),
        phase_only: bool = False,
        score_only: bool = False,
    ) -> None:
        if phase_only and score_only:
            raise InputError("A term that is both `phase_only` and `score_only` counts nowhere. Set one at most.")
        set_fields(
            self,
            tables=listed("A term's `tables`", tables, Table),
            factors=listed("A term's `factors`", factors, Factor),
            weights=tuple(map(str, listed("A term's `weights`", weights, str))),
            phase_only=bool(phase_only),
            score_only=bool(score_only),
        )

    def __repr__(self) -> str:
        optional: dict[str, object] = {"factors": list(self.factors), "weights": list(self.weights)}
        optional |= {"phase_only": self.phase_only, "score_only": self.score_only}
        return f"Term({list(self.tables)}{''.join(f', {name}={value}' for name, value in optional.items() if value)})"


@dataclass(frozen=True)
class Weight:
    """A penalty weight, which a program may set differently in the phase and in the score.

    Args:
        name: What terms call it.
        default: Its value where a program gives none.
        score_default: Its value in the score where a program gives none, if that differs from `default`.
    """

    name: str
    default: float
    score_default: float | None = None

    def __post_init__(self) -> None:
        name = str(instance("A weight's `name`", self.name, str))
        set_fields(self, name=name, default=real_number(f"The default of the weight {name!r}", self.default))
        if self.score_default is not None:
            set_fields(self, score_default=real_number(f"The score's default of {name!r}", self.score_default))


@dataclass(frozen=True)
class Constraint:
    """A solution is valid only if low ≤ tally ≤ high. This judges results, and adds no penalty by itself.

    Args:
        name: What results call the constraint.
        tally: The integer that is bounded.
        low: The least valid value, or None for no lower bound.
        high: The greatest valid value, or None for no upper bound.
    """

    name: str
    tally: Tally
    low: int | None = None
    high: int | None = None

    def __post_init__(self) -> None:
        set_fields(self, name=str(instance("A constraint's `name`", self.name, str)))
        instance(f"The `tally` of {self.name!r}", self.tally, Tally)
        for side, bound in (("low", self.low), ("high", self.high)):
            if bound is not None:
                set_fields(self, **{side: tally_number(f"The {side} bound of {self.name!r}", bound)})

    def holds(self, counts: np.ndarray) -> np.ndarray:
        """Whether each of the tally's values `counts` is within the bounds."""
        low = -np.inf if self.low is None else self.low
        high = np.inf if self.high is None else self.high
        return (counts >= low) & (counts <= high)


@dataclass(frozen=True, init=False)
class Objective:
    """The function f = Σ terms to optimise, and what makes a solution valid.

    Args:
        sense: "min" or "max".
        terms: The summands of f. Give a penalty the sign that makes a solution worse.
        weights: Every penalty weight that the terms name, in the order that a program's `penalty` lists them.
        constraints: What a valid solution meets.
    """

    sense: Sense
    terms: tuple[Term, ...]
    weights: tuple[Weight, ...]
    constraints: tuple[Constraint, ...]

    def __init__(
        self,
        sense: Sense,
        terms: Iterable[Term],
        weights: Iterable[Weight] = (),
        constraints: Iterable[Constraint] = (),
    ) -> None:
        if not isinstance(sense, str) or sense not in ("min", "max"):
            raise InputError(f"The sense is {sense!r:.40}. Use min or max.")
        set_fields(
            self,
            sense=sense,
            terms=listed("An objective's `terms`", terms, Term),
            weights=listed("An objective's `weights`", weights, Weight),
            constraints=listed("An objective's `constraints`", constraints, Constraint),
        )
        names = [weight.name for weight in self.weights]
        if len(set(names)) < len(names):
            raise InputError(f"The weight {max(names, key=names.count)!r} is declared twice. Declare it once.")
        unknown = {name for term in self.terms for name in term.weights} - set(names)
        if unknown:
            raise InputError(f"A term uses the weight {min(unknown)!r}, which the objective does not declare.")

    @property
    def sign(self) -> int:
        """+1 when maximising and −1 when minimising, so that a larger sign · value is always better."""
        return 1 if self.sense == "max" else -1

    @property
    def tallies(self) -> list[Tally]:
        """Every tally of the terms and constraints, each once and after those it is made from."""
        used = [factor.tally for term in self.terms for factor in term.factors]
        return in_dependency_order(used + [constraint.tally for constraint in self.constraints])

    def penalty(self, values: Sequence[float] | None = None) -> tuple[float, ...]:
        """Check penalty weights.

        Args:
            values: A number for each of `weights`, or None for their defaults.

        Returns:
            A float for each weight.
        """
        if values is None:
            return tuple(weight.default for weight in self.weights)
        numbers = number_array("Penalty weights", listed("Penalty weights", values))
        if numbers.shape != (len(self.weights),):
            names = ", ".join(weight.name for weight in self.weights)
            wanted = f"takes {len(self.weights)} ({names})" if self.weights else "has no penalties. Leave them out"
            raise InputError(f"Got {numbers.size} penalty weights, but this problem {wanted}.")
        if not (np.abs(numbers.astype(float)) <= MAX_MAGNITUDE).all():
            raise InputError("A penalty weight is NaN, infinite or huge. Use ordinary numbers.")
        return tuple(map(float, numbers))

    def score_penalty(self, values: Sequence[float] | None = None) -> tuple[float, ...]:
        """Check the score's penalty weights.

        Args:
            values: A number for each of `weights`, or None for each one's `score_default`, or else its `default`.

        Returns:
            A float for each weight.
        """
        if values is None:
            values = [each.default if each.score_default is None else each.score_default for each in self.weights]
        return self.penalty(values)

    def phase_terms(self, penalty: Sequence[float]) -> tuple[Term, ...]:
        """The function in the phase, with `penalty`, a number for each weight, multiplied in."""
        return self._bound((term for term in self.terms if not term.score_only), penalty)

    def score_terms(self, penalty: Sequence[float]) -> tuple[Term, ...]:
        """The function results are ranked by, with `penalty`, a number for each weight, multiplied in."""
        return self._bound((term for term in self.terms if not term.phase_only), penalty)

    def plain_terms(self) -> tuple[Term, ...]:
        """The objective without penalties."""
        return self.score_terms([0.0] * len(self.weights))

    def valid(self, solutions: np.ndarray) -> np.ndarray:
        """Whether each row of `solutions` meets every constraint."""
        known: dict[Tally, np.ndarray] = {}
        valid = np.ones(len(solutions), dtype=bool)
        for constraint in self.constraints:
            valid &= constraint.holds(constraint.tally.evaluate(solutions, known))
        return valid

    def _bound(self, terms: Iterable[Term], penalty: Sequence[float]) -> tuple[Term, ...]:
        """Terms with no named weights, no zero tables, and no two sharing their factors."""
        value = dict(zip((weight.name for weight in self.weights), penalty, strict=True))
        merged: dict[tuple[Factor, ...], list[Table]] = {}
        for term in terms:
            scale = math.prod(value[name] for name in term.weights)
            if scale:
                merged.setdefault(term.factors, []).extend(t.scaled(scale) for t in term.tables if not t.is_zero)
        return tuple(Term(tuple(tables), factors) for factors, tables in merged.items() if tables)


def evaluate(terms: Iterable[Term], solutions: np.ndarray) -> np.ndarray:
    """The sum of `terms`, whose weights are already multiplied in, for each row of `solutions`."""
    known: dict[Tally, np.ndarray] = {}
    total = np.zeros(len(solutions))
    for term in terms:
        value = sum_tables(term.tables, solutions)
        for factor in term.factors:
            value *= factor.of(factor.tally.evaluate(solutions, known))
        total += value
    return total
