"""Removing the variables that need no qubits: those that are fixed, and slacks. No step changes the optimum."""

import math
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_VALUES
from qwoa_compile.problems.models.model import Model, Polynomial, substituted, total
from qwoa_compile.problems.models.rows import Bound, ExactRow, exact_bound

# Bounds can chase each other for ever, as in x ≤ y − 1 and y ≤ x − 1.
_MAX_PASSES = 100
# A slack that is squared in the objective leaves a product of every two terms of its row.
_MAX_TERMS_SQUARED = 1000
_NAMES_SHOWN = 5


class Slack(NamedTuple):
    """A variable that follows from the others. It is `forced`, or if it has a `limit`, the more extreme of the two."""

    variable: int
    forced: Polynomial
    limit: Bound | None = None
    direction: int = 1
    """+1 if it is the greater of the two, and −1 if it is the less."""


class Hinge(NamedTuple):
    """The cost of a slack that rests on its bound until its row forces it off: cost · max(0, terms)."""

    variable: int
    cost: float
    terms: Polynomial


class Presolved:
    """A model with tightened bounds and without its slacks, in which every variable left is a bounded integer.

    Attributes:
        low, high: Each variable's bounds, which are equal if it is fixed.
        objective, hinges: What the objective has become. They may still name fixed variables.
        rows: The constraints that are left, by their place in the model.
        settled: What became of each of the others.
        slacks: In order of removal, so that each depends only on later ones and on the variables left.
        slack_names: The slacks that were removed from each row.
    """

    def __init__(self, model: Model, *, thorough: bool) -> None:
        """Unless `thorough`, a variable is kept if it can be, and a constraint on several variables stays one."""
        self.model, self.thorough = model, thorough
        self.low = [exact_bound(variable.low) for variable in model.variables]
        self.high = [exact_bound(variable.high) for variable in model.variables]
        self.objective = total(model.objective)
        self.rows = dict(enumerate(map(ExactRow.of, model.rows)))
        self.settled: dict[int, str] = {}
        self.slacks: list[Slack] = []
        self.slack_names: dict[int, list[str]] = {}
        self.hinges: list[Hinge] = []
        for place, variable in enumerate(model.variables):
            if not self._narrow(place, self.low[place], self.high[place]):
                raise InputError(
                    f"{variable.name:.60} has no value from {variable.low:g} to {variable.high:g}. Correct its bounds."
                )
        for _ in range(_MAX_PASSES):
            self._drop_fixed()
            if not (
                self._rows_into_bounds()
                or self._remove_slacks(equalities=True)
                or self._bound_the_unbounded()
                or self._remove_slacks(equalities=False)
            ):
                break
        self._fix_the_unused()
        self._drop_fixed()
        self._refuse_the_rest()

    def size(self, variable: int) -> float:
        """How many values a variable has left."""
        step, width = self.model.variables[variable].step, self.high[variable] - self.low[variable]
        return 1 if not width else int(width / step) + 1 if step and math.isfinite(width) else math.inf

    def kept(self) -> list[int]:
        """The variables that are neither fixed nor slacks."""
        removed = {slack.variable for slack in self.slacks}
        return [place for place in range(len(self.low)) if place not in removed and self.size(place) > 1]

    # Bounds

    def _narrow(self, variable: int, low: Bound, high: Bound) -> bool:
        """Intersect a variable's bounds with these, unless that leaves it no value."""
        low, high = max(low, self.low[variable]), min(high, self.high[variable])
        if step := self.model.variables[variable].step:
            origin = step - 1  # Spins are odd.
            low = low if math.isinf(low) else Fraction(origin + step * math.ceil((low - origin) / step))
            high = high if math.isinf(high) else Fraction(origin + step * math.floor((high - origin) / step))
        if low > high or low == math.inf or high == -math.inf:
            return False
        self.low[variable], self.high[variable] = low, high
        return True

    def _narrow_to(self, variable: int, row: ExactRow) -> bool:
        """As `_narrow`, for a row whose one term is the variable."""
        row = row.divided(row.terms[variable,])
        bounds = row.whole_bounds() if self.model.variables[variable].step else (row.low, row.high)
        return self._narrow(variable, *bounds)

    def _ends(self, row: ExactRow) -> dict[int, list[Bound]]:
        """The least and the greatest value of each term of a linear row."""
        return {v: sorted((c * self.low[v], c * self.high[v])) for (v,), c in row.terms.items()}

    def _drop_fixed(self) -> None:
        fixed: dict[int, Polynomial] = {
            place: {(): low} for place, low in enumerate(self.low) if low == self.high[place]
        }
        if fixed:
            self.rows = {place: row.substituted(fixed) for place, row in self.rows.items()}
            self.objective = substituted(self.objective, fixed)

    def _rows_into_bounds(self) -> bool:
        """Settle the rows on one variable or none, and those that hold only with every term at one extreme."""
        before = len(self.rows)
        for place, row in list(self.rows.items()):
            if not row.is_linear:
                continue
            ends = self._ends(row)
            least, most = (sum(each[side] for each in ends.values()) for side in (0, 1))
            if row.allows(least) and row.allows(most):
                self.settled[place] = "always holds"
            elif len(ends) == 1 and self._narrow_to(variable := next(iter(ends)), row):
                self.settled[place] = f"a bound on {self.model.variables[variable].name}"
            elif self.thorough and not row.tolerance and (least == row.high or most == row.low):
                for (variable,), coefficient in row.terms.items():
                    self.low[variable] = self.high[variable] = ends[variable][least != row.high] / coefficient
                self.settled[place] = "fixes its variables"
            else:
                continue
            del self.rows[place]
        return len(self.rows) < before

    def _bound_the_unbounded(self) -> bool:
        """Give an integer with too many values the bounds that a row implies, with its other terms at extremes."""
        before = (list(self.low), list(self.high))
        wide = {v for v in self.kept() if self.model.variables[v].step and self.size(v) > MAX_VALUES}
        for row in self.rows.values():
            if not row.is_linear or not any(variable in wide for (variable,) in row.terms):
                continue
            ends = self._ends(row)
            least, most = (_sums_of_the_others({v: each[side] for v, each in ends.items()}) for side in (0, 1))
            for variable in wide.intersection(ends):
                alone: Polynomial = {(variable,): row.terms[variable,]}
                low = row.low if math.isinf(row.low) else row.low - most[variable]
                high = row.high if math.isinf(row.high) else row.high - least[variable]
                self._narrow_to(variable, ExactRow(alone, low, high, row.tolerance))
        return (self.low, self.high) != before

    # Slacks

    def _uses(self) -> Counter[int]:
        """In how many terms of the rows and hinges each variable is."""
        polynomials = [row.terms for row in self.rows.values()] + [hinge.terms for hinge in self.hinges] * 2
        return Counter(variable for terms in polynomials for monomial in terms for variable in monomial)

    def _remove_slacks(self, *, equalities: bool) -> bool:
        before, uses = len(self.slacks), self._uses()
        in_products = {variable for monomial in self.objective if len(monomial) > 1 for variable in monomial}
        for place, row in list(self.rows.items()):
            if (row.low == row.high) != equalities:
                continue
            alone = [monomial[0] for monomial in row.terms if len(monomial) == 1 and uses[monomial[0]] == 1]
            for variable in sorted(self._worth_removing(row, alone, in_products), key=self.size, reverse=True):
                if self._remove(place, variable, variable in in_products):
                    self.slack_names.setdefault(place, []).append(self.model.variables[variable].name)
                    if variable in in_products:
                        in_products.update(other for monomial in row.terms for other in monomial)
                    break
        return len(self.slacks) > before

    def _worth_removing(self, row: ExactRow, alone: list[int], in_products: set[int]) -> Iterator[int]:
        is_equality = row.low == row.high
        # A plain sum of bits does better as a space.
        is_plain_sum = len(set(row.terms.values())) == 1 and all(self.size(v) == 2 for m in row.terms for v in m)
        for variable in alone:
            if variable in in_products and not (is_equality and len(row.terms) <= _MAX_TERMS_SQUARED):
                continue
            is_decision = self.size(variable) == 2 and (variable in in_products or (variable,) in self.objective)
            is_wanted = self.thorough and is_equality and not is_plain_sum and not is_decision
            if is_wanted or self.size(variable) > MAX_VALUES:
                yield variable

    def _remove(self, place: int, variable: int, in_products: bool) -> bool:
        """Write a row as low ≤ s + rest ≤ high. Some s meets it if low − s_high ≤ rest ≤ high − s_low."""
        row = self.rows[place].divided(self.rows[place].terms[variable,])
        rest = {monomial: coefficient for monomial, coefficient in row.terms.items() if monomial != (variable,)}
        step, (low, high) = self.model.variables[variable].step, (row.low, row.high)
        is_whole = all(c.denominator == 1 and all(self.model.variables[v].step for v in m) for m, c in rest.items())
        if step and is_whole:
            low, high = row.whole_bounds()
        cost = self.objective.get((variable,), 0.0)
        # The slack goes as far down (+1) or up (−1) as its own bound and the row let it.
        stops = {1: (self.low[variable], low), -1: (self.high[variable], high)}
        if cost:
            direction = 1 if (cost > 0) == (self.model.sense == "min") else -1
        else:
            direction = 1 if any(map(math.isfinite, stops[1])) else -1
        limit, edge = stops[direction]
        if step > 1 or low > high or (math.isinf(limit) and math.isinf(edge)):
            return False
        if step and not is_whole and math.isfinite(edge):
            return False
        forced: Polynomial = {(): limit} if math.isinf(edge) else total({(): edge}, {m: -c for m, c in rest.items()})
        if low == high or math.isinf(limit) or math.isinf(edge):
            self.slacks.append(Slack(variable, forced))
            self._replace_in_objective(variable, forced, in_products)
        else:
            self.slacks.append(Slack(variable, forced, limit, direction))
            self._replace_in_objective(variable, {(): limit}, in_products)
            if cost:
                beyond = {monomial: direction * c for monomial, c in total(forced, {(): -limit}).items()}
                self.hinges.append(Hinge(variable, direction * cost, beyond))
        self.rows[place] = ExactRow(rest, low - self.high[variable], high - self.low[variable], row.tolerance)
        return True

    def _replace_in_objective(self, variable: int, value: Polynomial, in_products: bool) -> None:
        if in_products:
            self.objective = substituted(self.objective, {variable: value})
        elif cost := self.objective.pop((variable,), 0.0):
            for monomial, coefficient in value.items():
                self.objective[monomial] = self.objective.get(monomial, 0.0) + cost * coefficient

    # What is left

    def _fix_the_unused(self) -> None:
        used = self._uses().keys() | {variable for monomial, c in self.objective.items() if c for variable in monomial}
        for variable in self.kept():
            if variable not in used and self.size(variable) > MAX_VALUES:
                self.low[variable] = self.high[variable] = min(
                    max(Fraction(0), self.low[variable]), self.high[variable]
                )

    def _refuse_the_rest(self) -> None:
        left = [variable for variable in self.kept() if self.size(variable) > MAX_VALUES]
        if not left:
            return
        first, names = left[0], [self.model.variables[variable].name for variable in left]
        span = f"from {float(self.low[first]):g} to {float(self.high[first]):g}"
        if not self.model.variables[first].step:
            fault, advice = "is continuous", "Declare it binary, or an integer with bounds"
        elif math.isinf(self.size(first)):
            fault, advice = f"is an unbounded integer, {span}", "Give it bounds"
        else:
            fault, advice = f"runs {span}, past the limit of {MAX_VALUES:,} values", "Narrow its bounds"
        others = ", ".join(names[1:_NAMES_SHOWN]) + f" and {len(names) - _NAMES_SHOWN:,} more" * (
            len(names) > _NAMES_SHOWN
        )
        raise InputError(
            f"The variable {names[0]:.60} {fault}, and is not a slack that can be substituted out. {advice}."
            + f" Also continuous or too wide: {others:.300}." * bool(others)
        )


def _sums_of_the_others(values: dict[int, Bound]) -> dict[int, Bound]:
    """For each entry, the sum of all the others. The infinite ones have one sign."""
    infinite = {key: value for key, value in values.items() if math.isinf(value)}
    finite = sum(value for key, value in values.items() if key not in infinite)
    return {
        key: next(iter(infinite.values()))
        if len(infinite) > (key in infinite)
        else finite - (0 if key in infinite else value)
        for key, value in values.items()
    }
