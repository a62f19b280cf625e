"""The second condition: μ_h(x) − f(x) ≈ −α_h · (f(x) − μ), with α_h rising in h.

μ is the mean of f, and μ_h(x) its mean over the solutions h moves from x.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qwoa_compile.ir.objective import Term, evaluate
from qwoa_compile.ir.spaces import Space

NEIGHBOURS = 16
_MAX_DISTANCES = 12
_MAX_CELLS = 2**22


@dataclass(frozen=True)
class SubsetMean:
    """How far the mean of f over the solutions h moves from x has returned from f(x) to the overall mean.

    Attributes:
        distance: h.
        alpha: The fitted α_h: 0 where those solutions share f(x), and 1 where they have forgotten it.
        error: The standard error of `alpha`.
        scatter: How far the subset means lie from the fitted line, as a standard deviation in units of σ.
    """

    distance: int
    alpha: float
    error: float
    scatter: float


def chosen_distances(space: Space) -> list[int]:
    """Every distance on a small graph, and on a large one the nearest few and an even spread."""
    far = space.diameter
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
    around = np.concatenate([evaluate(terms, space.at_distance(batch, distance, rng)) for batch in batches])
    around = (around.reshape(-1, NEIGHBOURS) - values.mean()) / values.std()
    offsets = (values - values.mean()) / values.std()
    shifts = around.mean(axis=1) - offsets
    alpha = -np.mean(offsets * shifts)
    residuals = shifts - shifts.mean() + alpha * offsets
    # Part of the residuals is only the noise of taking few neighbours.
    scatter = max(0, residuals.var() - around.var(axis=1, ddof=1).mean() / NEIGHBOURS) ** 0.5
    error = np.sqrt(np.mean((offsets * residuals) ** 2) / len(values))
    return SubsetMean(distance, float(alpha), float(error), float(scatter))
