"""Shells, the sets of solutions at each distance from a given one, on a Cartesian product of graphs.

Distances add over factors, so a product's shell sizes are the convolution of its factors'. Sizes are kept as logs.
"""

from collections.abc import Sequence

import numpy as np


def log_binomials(n: int, most: int) -> np.ndarray:
    """log C(n, h) for h from 0 to `most`, which is n or less."""
    steps = np.arange(most)
    return np.append(0.0, np.cumsum(np.log((n - steps) / (steps + 1))))


def convolved(first: np.ndarray, second: np.ndarray, distance: int) -> np.ndarray:
    """The log shell sizes of the product of two graphs, up to `distance`."""
    short, long = sorted((first, second), key=len)
    total = np.full(min(distance + 1, len(short) + len(long) - 1), -np.inf)
    for moves, size in enumerate(short[: len(total)]):
        part = total[moves : moves + len(long)]
        np.logaddexp(part, size + long[: len(part)], out=part)
    return total


def split_distance(shells: Sequence[np.ndarray], distance: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Entry [factor, draw] is how many of the moves to a uniformly random solution at `distance` are that factor's."""
    before = [np.zeros(1)]
    for sizes in shells[:-1]:
        before.append(convolved(before[-1], sizes, distance))
    left, moves = np.full(count, distance), np.zeros((len(shells), count), dtype=np.int64)
    for factor in reversed(range(len(shells))):
        for total in np.unique(left):
            options = np.arange(max(0, total + 1 - len(before[factor])), min(total + 1, len(shells[factor])))
            logs, draws = shells[factor][options] + before[factor][total - options], left == total
            odds = np.exp(logs - logs.max())
            moves[factor, draws] = rng.choice(options, int(draws.sum()), p=odds / odds.sum())
        left -= moves[factor]
    return moves
