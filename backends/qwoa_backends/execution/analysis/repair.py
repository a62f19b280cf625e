"""Making solutions of undecodable shots, without looking at the objective."""

import numpy as np

from qwoa_compile.ir.spaces import Multiset, Space


def repaired(space: Space, values: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """For each row of values, with −1 for an unused code, a random one of the solutions that change the fewest."""
    rows = values.copy()
    for factor in space.factors:
        held = rows[:, factor.variables]
        if isinstance(factor, Multiset):
            rows[:, factor.variables] = _arranged(held, factor.counts, rng)
        else:
            rows[:, factor.variables] = np.where(
                (held < 0) | (held >= factor.k), rng.integers(factor.k, size=held.shape), held
            )
    return rows


def _arranged(held: np.ndarray, counts: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Each value keeps as many of its places as it is due, and the missing values fill the other places."""
    rows, length = np.arange(len(held)), held.shape[1]
    # Places are visited in random order, so that none is favoured. The last column of `due` takes the unused codes.
    order = rng.permuted(np.tile(np.arange(length), (len(held), 1)), axis=1)
    held, due = np.where((held < 0) | (held >= len(counts)), len(counts), held), np.tile([*counts, 0], (len(held), 1))
    vacant = np.zeros(held.shape, dtype=bool)
    for place in order.T:
        value = held[rows, place]
        vacant[rows, place] = surplus = due[rows, value] == 0
        due[rows, value] -= ~surplus
    # Both list row after row, and a row has as many vacant places as missing values.
    owner, value = np.divmod(np.repeat(np.arange(due.size), due.ravel()), due.shape[1])
    held[vacant] = value[np.lexsort((rng.random(len(value)), owner))]
    return held
