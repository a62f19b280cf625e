"""An exact state, and what is worth knowing about it."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qwoa_compile.display import Displayed
from qwoa_compile.ir.checks import whole_number
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.program import Program
from qwoa_compile.limits import check_memory
from qwoa_compile.simulation.arrays import blocks, probability_within, squared

if TYPE_CHECKING:
    import pandas

# Enough to fill a notebook's table, and to show that there are more.
_SHOWN_OUTCOMES = 16
# Scores this close, relative to the objective's size, differ by rounding alone.
_ROUNDING = 2e-13


@dataclass(frozen=True)
class Outcome:
    """One solution of a simulated state.

    Attributes:
        solution: The value of each variable.
        objective: The objective without penalties.
        score: The objective under the program's `score_penalty`.
        valid: Whether it meets every constraint.
        probability: The chance of measuring it.
    """

    solution: tuple[int, ...]
    objective: float
    score: float
    valid: bool
    probability: float


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Displayed):
    """The state after a program. Arrays are indexed by rank: lexicographic, with variable 0 the most significant.

    A score is the objective under the program's `score_penalty`. With weak penalties the best score may belong to
    invalid solutions, which `optimum_is_valid` tells.

    Attributes:
        program: What was simulated. Its `space.solutions` and `space.ranks` convert between indices and solutions.
        amplitudes: The complex amplitude of each solution.
        scores: The score of each.
        valid: Whether each meets every constraint.
    """

    program: Program
    amplitudes: np.ndarray
    scores: np.ndarray
    valid: np.ndarray

    @cached_property
    def probabilities(self) -> np.ndarray:
        """The chance of measuring each solution."""
        probabilities = np.abs(self.amplitudes)
        return np.square(probabilities, out=probabilities)

    @property
    def optimum(self) -> float:
        """The best score."""
        return self._extremes[self._sign > 0]

    @cached_property
    def optimal(self) -> np.ndarray:
        """Whether each solution has the best score."""
        if self._sign > 0:
            return self.scores >= self.optimum - self.tolerance
        return self.scores <= self.optimum + self.tolerance

    @property
    def optimal_solutions(self) -> int:
        """How many solutions have the best score."""
        return int(np.count_nonzero(self.optimal))

    @cached_property
    def optimum_is_valid(self) -> bool:
        """Whether a valid solution has the best score."""
        return any(self.valid[part][self.optimal[part]].any() for part in self.blocks())

    @cached_property
    def probability_of_optimum(self) -> float:
        """The chance of measuring a solution with the best score."""
        return probability_within(self.amplitudes, self.optimal)

    @cached_property
    def valid_probability(self) -> float:
        """The chance of measuring a solution that meets every constraint."""
        return probability_within(self.amplitudes, self.valid) if self.program.problem.objective.constraints else 1.0

    @cached_property
    def expectation(self) -> float:
        """The mean score of a measurement."""
        low, high = self._extremes
        # Measuring from the middle keeps a large offset from magnifying the rounding error in the norm.
        middle, total = (low + high) / 2, 0.0
        for part in self.blocks():
            total += float(np.einsum("i,i->", squared(self.amplitudes[part]), self.scores[part] - middle))
        return middle + total

    @cached_property
    def tolerance(self) -> float:
        """Scores no further apart than this are equal."""
        tables = (table for term in self.program.score_terms if not term.factors for table in term.tables)
        cancelled = sum(max(map(abs, table.bounds())) for table in tables)
        return _ROUNDING * max(*map(abs, self._extremes), cancelled)

    def best(self, count: int = 5) -> list[Outcome]:
        """The valid solutions with the best scores. Invalid ones are listed only when no solution is valid.

        Args:
            count: The most to list.

        Returns:
            The best first, and the likeliest first among equal scores.
        """
        if not self.valid.any():
            return self._top(count, lambda part: self._sign * self.scores[part])
        return self._top(count, lambda part: np.where(self.valid[part], self._sign * self.scores[part], -np.inf))

    def likeliest(self, count: int = 5) -> list[Outcome]:
        """The solutions most likely to be measured, valid or not.

        Args:
            count: The most to list.

        Returns:
            The likeliest first.
        """
        return self._top(count, self._likelihood)

    def to_dataframe(self, count: int | None = None) -> "pandas.DataFrame":
        """The solutions as a pandas table, the likeliest first.

        Args:
            count: The most rows to give. By default there is one for every solution.

        Returns:
            A column for each field of `Outcome`, indexed by rank.
        """
        import pandas

        space = self.program.space
        rows = space.size if count is None else min(space.size, whole_number("`count`", count, least=0))
        # Each row holds its solution in an array, a list and a tuple on the way.
        check_memory(rows * (24 * space.n + 300), f"A table of {rows:,} solutions", "Give a smaller `count`.")
        if rows == space.size:
            ranks = np.argsort(-squared(self.amplitudes), kind="stable")
        else:
            ranks = self._top_ranks(rows, self._likelihood)
        return pandas.DataFrame(self._columns(ranks), index=pandas.Index(ranks, name="rank"))

    def _summary(self) -> dict[str, Any]:
        names = ["optimum", "probability_of_optimum", "expectation"]
        if self.program.problem.objective.constraints:
            names += ["valid_probability", "optimum_is_valid"]
        return {name: getattr(self, name) for name in names}

    def _rows(self) -> Iterator[dict[str, Any]]:
        return map(asdict, self.likeliest(_SHOWN_OUTCOMES))

    def blocks(self) -> Iterator[slice]:
        """Slices that cover the arrays, so that no figure needs a temporary the size of the state."""
        return blocks(len(self.scores))

    @property
    def _sign(self) -> int:
        return self.program.problem.objective.sign

    @cached_property
    def _extremes(self) -> tuple[float, float]:
        return float(self.scores.min()), float(self.scores.max())

    def _likelihood(self, part: slice) -> np.ndarray:
        return squared(self.amplitudes[part])

    def _top(self, count: int, merit: Callable[[slice], np.ndarray]) -> list[Outcome]:
        columns = self._columns(self._top_ranks(whole_number("`count`", count, least=0), merit))
        return [Outcome(*row) for row in zip(*columns.values(), strict=True)]

    def _top_ranks(self, count: int, merit: Callable[[slice], np.ndarray]) -> np.ndarray:
        """Those with the highest finite merit, and the likeliest among equals."""
        ranks, merits = np.empty(0, dtype=np.int64), np.empty(0)
        for part in self.blocks() if count > 0 else ():
            found, full = merit(part), len(merits) == count
            better = np.flatnonzero(found >= merits[-1] if full else found > -np.inf)
            if full:
                likelier = squared(self.amplitudes[part][better]) > squared(self.amplitudes[ranks[-1]])
                better = better[likelier | (found[better] > merits[-1])]
            ranks, merits = np.append(ranks, better + part.start), np.append(merits, found[better])
            order = np.lexsort((-squared(self.amplitudes[ranks]), -merits))[:count]
            ranks, merits = ranks[order], merits[order]
        return ranks

    def _columns(self, ranks: np.ndarray) -> dict[str, list[Any]]:
        """Each field of `Outcome`, for the solutions at `ranks`."""
        rows = self.program.space.solutions(ranks)
        return {
            "solution": list(map(tuple, rows.tolist())),
            "objective": evaluate(self.program.problem.objective.plain_terms(), rows).tolist(),
            "score": self.scores[ranks].tolist(),
            "valid": self.valid[ranks].tolist(),
            "probability": squared(self.amplitudes[ranks]).tolist(),
        }
