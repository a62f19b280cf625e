"""Random steps on the mixing graph."""

import numpy as np

from qwoa_compile.ir.spaces import Space


def diameter(space: Space) -> int:
    return space.diameter


def at_distance(space: Space, solutions: np.ndarray, distance: int, rng: np.random.Generator) -> np.ndarray:
    return space.at_distance(solutions, distance, rng)
