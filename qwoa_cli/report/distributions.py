"""The score's distribution before and after the algorithm, on shared bins."""

from dataclasses import dataclass

import numpy as np

from qwoa_cli.report.samples import Measured
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.program import Program
from qwoa_compile.ir.statistics import affordable_samples, sampled_values
from qwoa_compile.simulation.arrays import squared
from qwoa_compile.simulation.result import Simulation

_BINS = 60
_UNIFORM_SAMPLES = 2**17
_MAX_LEVELS = 5000


@dataclass(frozen=True, eq=False)
class Distributions:
    """The probability of each bin. `before` is exact where there is a simulation, and sampled otherwise."""

    edges: np.ndarray
    before: np.ndarray
    exact: np.ndarray | None
    measured: np.ndarray | None


def distributions(
    program: Program, simulation: Simulation | None, measured: Measured | None, rng: np.random.Generator
) -> Distributions:
    seen = np.empty(0) if measured is None else evaluate(program.score_terms, measured.solutions)
    exact = None
    if simulation is None:
        count = max(256, min(_UNIFORM_SAMPLES, affordable_samples(program.space, program.score_terms, 2 * 10**8)))
        scores = sampled_values(program.space, program.score_terms, count, rng)
        edges = _edges(np.concatenate([scores, seen]))
    else:
        scores = simulation.scores
        edges = _edges(np.append(rng.choice(scores, _UNIFORM_SAMPLES), [scores.min(), scores.max()]))
        parts = ((scores[part], squared(simulation.amplitudes[part])) for part in simulation.blocks())
        exact = np.sum([_histogram(values, edges, weights) for values, weights in parts], axis=0)
    after = None if measured is None or not len(seen) else _histogram(seen, edges, measured.shares)
    return Distributions(edges, _histogram(scores, edges, None) / len(scores), exact, after)


def _histogram(values: np.ndarray, edges: np.ndarray, weights: np.ndarray | None) -> np.ndarray:
    return np.histogram(values, len(edges) - 1, (edges[0], edges[-1]), weights=weights)[0]


def _edges(scores: np.ndarray) -> np.ndarray:
    """Where scores lie on a lattice, every bin holds as many of its points, or the histogram would show a comb."""
    low, high = float(scores.min()), float(scores.max())
    size = max(abs(low), abs(high))
    if high - low <= 1e-11 * size:
        return low + max(1.0, 1e-3 * size) * np.array([-1.5, -0.5, 0.5, 1.5])
    gaps = np.diff(np.unique(scores))
    gap = max(float(gaps[gaps > 1e-6 * gaps.max()].min()), (high - low) / _MAX_LEVELS)
    levels = round((high - low) / gap) + 1
    width = gap * max(1, round(levels / _BINS))
    return low - gap / 2 + width * np.arange(int((high - low + gap / 2) / width) + 2)
