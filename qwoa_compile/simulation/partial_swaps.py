"""exp(−iθ·SWAP) on two variables of a large state."""

import math

import numpy as np

from qwoa_compile.gates.mixers.sequence import Swap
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
    theta: float,
    skips_equal: bool,
) -> float:
    cosine, sine = math.cos(theta), math.sin(theta)
    for row in range(start, stop):
        # Unsigned, to spare numba its tests for a negative index.
        at, column, given = np.uintp(row), np.uintp(columns[row]), np.uintp(row_gives[row])
        for rank in range(np.uintp(starts[row]), np.uintp(starts[row + 1])):
            target = np.uintp(row_becomes[np.uintp(column_gives[column]), at] + column_becomes[given, column])
            own, other = state[rank], state[target]
            if skips_equal and target == rank:
                out[rank] = own
            else:
                out[rank] = complex(cosine * own.real + sine * other.imag, cosine * own.imag - sine * other.real)
            column += np.uintp(1)
    return 0.0


def apply_swap(state: np.ndarray, out: np.ndarray, tables: SwapTables, swap: Swap, theta: float) -> None:
    """out = exp(−iθ·SWAP) · state."""
    rows, columns = tables.sides(swap.first, swap.second)
    arguments = (state, out, tables.starts, tables.columns, *rows, *columns, theta, swap.skips_equal)
    in_pieces(_swap, len(tables.columns), len(state), *arguments)
