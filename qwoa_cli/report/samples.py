"""Measured solutions, and draws that stand in for measurements."""

from dataclasses import dataclass

import numpy as np

from qwoa_backends.circuit.decoding import Samples
from qwoa_backends.execution.draws import drawn_indices
from qwoa_compile.simulation.result import Simulation


@dataclass(frozen=True, eq=False)
class Measured:
    """Samples as arrays, best first. The `shares` of all shots add up to less than 1 if some were no solution."""

    solutions: np.ndarray
    shares: np.ndarray
    shots: int

    @classmethod
    def of(cls, samples: Samples, n: int) -> "Measured":
        rows = np.array([found.solution for found in samples.solutions], dtype=np.int64).reshape(-1, n)
        return cls(rows, np.array([found.fraction for found in samples.solutions]), samples.shots)


def drawn_ranks(simulation: Simulation, count: int, rng: np.random.Generator) -> np.ndarray:
    """The ranks of `count` measurements of the exact state, in random order."""
    return rng.permutation(drawn_indices(simulation.amplitudes, count, rng))
