"""Random steps on the mixing graph."""

import math
from collections.abc import Sequence

import numpy as np

from qwoa_compile._blas import one_blas_thread
from qwoa_compile.ir.objective import Term, evaluate
from qwoa_compile.ir.spaces import Space
from qwoa_compile.ir.statistics import affordable_samples

_MAX_CELLS = 2**22


def diameter(space: Space) -> int:
    return space.n - 1 if space.permutations else space.n * (space.k > 1)


def at_distance(space: Space, solutions: np.ndarray, distance: int, rng: np.random.Generator) -> np.ndarray:
    """For each row, a uniformly random solution that many moves away."""
    count, n = solutions.shape
    if space.permutations:
        return np.take_along_axis(solutions, _with_cycles(n, n - distance, count, rng), axis=1)
    changed = rng.permuted(np.tile(np.arange(n) < distance, (count, 1)), axis=1)
    return np.asarray((solutions + changed * rng.integers(1, max(2, space.k), size=(count, n))) % space.k)


def _with_cycles(n: int, cycles: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Uniformly random permutations with that many cycles. Each new element starts a cycle or joins one."""
    # Entry [m, h] is the log of how many permutations of m lie h swaps from the identity.
    logs = np.full((n + 1, n - cycles + 2), -np.inf)
    logs[:2, 0] = 0
    for m in range(2, n + 1):
        logs[m] = np.logaddexp(logs[m - 1], math.log(m - 1) + np.append(-np.inf, logs[m - 1, :-1]))
    left, joins = np.full(count, n - cycles), np.zeros((n, count), dtype=bool)
    for m in range(n, 1, -1):
        joins[m - 1] = rng.random(count) >= np.exp(logs[m - 1, left] - logs[m, left])
        left -= joins[m - 1]
    result = np.tile(np.arange(n), (count, 1))
    for element in range(1, n):
        rows = np.flatnonzero(joins[element])
        after = rng.integers(element, size=len(rows))
        result[rows, element], result[rows, after] = result[rows, after], element
    return result


@one_blas_thread()
def roughness(space: Space, terms: Sequence[Term], seed: int = 0) -> float:
    """α₁ = E[(f(x) − f(a neighbour of x))²] / 2σ², sampled: how much of f one move forgets. 1 if f seems constant."""
    count = max(64, min(2**14, _MAX_CELLS // space.n, affordable_samples(space, terms, 5 * 10**7)))
    rng = np.random.default_rng(seed)
    solutions = space.sample(count, rng)
    values = evaluate(terms, solutions)
    steps = evaluate(terms, at_distance(space, solutions, min(1, diameter(space)), rng)) - values
    return float(np.mean(steps**2) / (2 * values.var())) if steps.any() and values.var() else 1.0
