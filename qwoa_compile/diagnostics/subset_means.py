"""The second condition: μ_h(x) − f(x) ≈ −α_h · (f(x) − μ), with α_h rising in h.

μ is the mean of f, and μ_h(x) its mean over the solutions h moves from x.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qwoa_compile.diagnostics.moves import at_distance, diameter
from qwoa_compile.ir.objective import Term, evaluate
from qwoa_compile.ir.spaces import Space

NEIGHBOURS = 16
_MAX_DISTANCES = 12
_MAX_CELLS = 2**22


@dataclass(frozen=True)
class SubsetMean:
    distance: int
    alpha: float
    error: float
    """The standard error of `alpha`."""
    scatter: float
    """How far the subset means lie from the fitted line, as a standard deviation in units of σ."""


def typical_distance(space: Space) -> float:
    """The mean distance between two random solutions. By then f has forgotten where it started."""
    if space.permutations:
        return space.n - sum(1 / size for size in range(1, space.n + 1))
    return space.n * (1 - 1 / space.k)


def chosen_distances(space: Space) -> list[int]:
    far = diameter(space)
    if far <= 2 * _MAX_DISTANCES:
        return list(range(1, far + 1))
    return sorted({1, 2, 4, *np.linspace(0, far, _MAX_DISTANCES - 2)[1:].round().astype(int).tolist()})


def subset_mean(
    space: Space,
    terms: Sequence[Term],
    centres: np.ndarray,
    values: np.ndarray,
    distance: int,
    rng: np.random.Generator,
) -> SubsetMean:
    """Fit α_h by least squares to a few random solutions at `distance` from each centre. `values` are the centres'."""
    step = max(1, _MAX_CELLS // (NEIGHBOURS * space.n))
    batches = (np.repeat(centres[start : start + step], NEIGHBOURS, axis=0) for start in range(0, len(centres), step))
    around = np.concatenate([evaluate(terms, at_distance(space, batch, distance, rng)) for batch in batches])
    around = (around.reshape(-1, NEIGHBOURS) - values.mean()) / values.std()
    offsets = (values - values.mean()) / values.std()
    shifts = around.mean(axis=1) - offsets
    alpha = -np.mean(offsets * shifts)
    residuals = shifts - shifts.mean() + alpha * offsets
    # Part of the residuals is only the noise of taking few neighbours.
    scatter = max(0, residuals.var() - around.var(axis=1, ddof=1).mean() / NEIGHBOURS) ** 0.5
    error = np.sqrt(np.mean((offsets * residuals) ** 2) / len(values))
    return SubsetMean(distance, float(alpha), float(error), float(scatter))
