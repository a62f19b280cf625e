"""What the compiled searches share.

Random numbers are plain integer arithmetic, so that a seed means the same on every machine. The sort and the copy
stand in for NumPy's, which take numba seconds longer to compile on first use.

References:
    Steele, Lea and Flood, "Fast splittable pseudorandom number generators" (2014), for SplitMix64.
    Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated annealing", Science 220, 671 (1983).
"""

import numpy as np
from numba import njit


def stream(*seeds: int) -> np.ndarray:
    """The state of a SplitMix64 generator."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@njit(cache=True)
def mix(value: np.uint64) -> np.uint64:
    """SplitMix64's scrambler, which also serves as a hash."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@njit(cache=True)
def random_below(state: np.ndarray, bound: int) -> int:
    """A random integer from 0 to `bound` − 1. This advances `state`."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return np.int64(((mix(state[0]) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))  # type: ignore[return-value]


@njit(cache=True)
def metropolis_margin(state: np.ndarray, temperature: float) -> float:
    """How much worse a move may be and still be taken.

    The Metropolis rule accepts a rise Δ where u < exp(−Δ/T) for a uniform u, so where Δ < −T·ln(u). The logarithm is
    linear between powers of 2 here, since maths libraries differ between machines.
    """
    value, halvings = random_below(state, 1 << 30) + 1, 0
    while value <= 1 << 29:
        value *= 2
        halvings += 1
    return 0.693 * temperature * (halvings + 2 - value / (1 << 29))


@njit(cache=True)
def stable_argsort(keys: np.ndarray, count: int) -> np.ndarray:
    """The places of the first `count` keys in ascending order, ties in their own order."""
    order, spare, run = np.empty(count, np.int64), np.empty(count, np.int64), 1
    for i in range(count):
        order[i] = i
    while run < count:
        for low in range(0, count, 2 * run):
            middle, high = min(low + run, count), min(low + 2 * run, count)
            i, j = low, middle
            for out in range(low, high):
                if j == high or (i < middle and keys[order[i]] <= keys[order[j]]):
                    spare[out], i = order[i], i + 1
                else:
                    spare[out], j = order[j], j + 1
        order, spare, run = spare, order, 2 * run
    return order


@njit(cache=True)
def doubled(rows: np.ndarray) -> np.ndarray:
    """`rows` with as many empty ones after them."""
    more = np.empty((2 * len(rows), rows.shape[1]), rows.dtype)
    for i in range(len(rows)):
        for j in range(rows.shape[1]):
            more[i, j] = rows[i, j]
    return more
