"""exp(−iθ·SWAP) on two variables of a large state."""

import numpy as np

from qwoa_compile.simulation.lanes import add, load_one, store, times
from qwoa_compile.simulation.swaps import SwapTables
from qwoa_compile.simulation.threads import in_pieces, kernel


@kernel
def _swap(
    start: int,
    stop: int,
    state: np.ndarray,
    out: np.ndarray,
    starts: np.ndarray,
    columns: np.ndarray,
    row_gives: np.ndarray,
    row_becomes: np.ndarray,
    column_gives: np.ndarray,
    column_becomes: np.ndarray,
    weights: np.ndarray,
) -> float:
    for row in range(start, stop):
        first, count = starts[row], starts[row + 1] - starts[row]
        span = slice(columns[row], columns[row] + count)
        gives, places = column_gives[span], column_becomes[row_gives[row]][span]
        for place in range(count):
            target = row_becomes[np.uintp(gives[place]), row] + places[place]
            stay = weights[np.uintp(2 * (target == first + place))]
            total = add(times(load_one(state, first + place), stay), times(load_one(state, target), weights[1]))
            store(out, first + place, total)
    return 0.0


def apply_swap(
    state: np.ndarray, out: np.ndarray, tables: SwapTables, pair: tuple[int, int], weights: np.ndarray
) -> None:
    """out = weights[0] · state + weights[1] · SWAP · state, with weights[2] for weights[0] where the pair is equal."""
    rows, columns = tables.sides(*pair)
    in_pieces(
        _swap, len(tables.columns), len(state), state, out, tables.starts, tables.columns, *rows, *columns, weights
    )
