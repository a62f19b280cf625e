"""Steepest descent along the mixing graph."""

from collections.abc import Iterator

import numpy as np

from qwoa_backends.execution.analysis.quality import ROUNDING, quality_of
from qwoa_compile.ir.program import Program
from qwoa_compile.ir.spaces import Multiset, Space

_CELLS_AT_ONCE = 2**20


def rows_at_once(space: Space) -> int:
    """How many solutions `descend` should be given at a time, to keep its arrays small."""
    return max(1, _CELLS_AT_ONCE // (space.n * max(1, space.degree)))


def descend(program: Program, solutions: np.ndarray, moves: int) -> np.ndarray:
    """Move each solution to its best neighbour for as long as that is better.

    The best breaks the constraints least, and then has the best objective, or score if it is invalid. A valid solution
    so stays valid. Each takes at most the graph's diameter in moves while it is invalid, and `moves` once it is valid.
    """
    rows = solutions.copy()
    violation, merit = quality_of(program, rows)
    to_mend, to_improve = np.full(len(rows), program.space.diameter), np.full(len(rows), moves)
    moving = np.arange(len(rows))
    while len(moving := moving[np.where(violation > 0, to_mend, to_improve)[moving] > 0]):
        was_valid, moved = violation[moving] == 0, np.zeros(len(moving), dtype=bool)
        for options in neighbours(program.space, rows[moving]):
            found = quality_of(program, options.reshape(-1, program.space.n))
            broken, worth = (figures.reshape(options.shape[:2]) for figures in found)
            least = broken.min(axis=1)
            best = np.where(broken == least[:, None], worth, -np.inf).argmax(axis=1)
            top, now = worth[np.arange(len(moving)), best], merit[moving]
            better = (least < violation[moving]) | ((least == violation[moving]) & (top - now > ROUNDING * np.abs(now)))
            which = moving[better]
            rows[which], violation[which], merit[which] = options[better, best[better]], least[better], top[better]
            moved |= better
        to_mend[moving] -= ~was_valid
        to_improve[moving] -= was_valid
        moving = moving[moved]
    return rows


def neighbours(space: Space, solutions: np.ndarray) -> Iterator[np.ndarray]:
    """Every solution one move from each row, in blocks indexed by row, move and variable.

    Swapping two equal values is no move, and gives the row itself.
    """
    step = max(1, _CELLS_AT_ONCE // max(1, solutions.size))
    for factor in space.factors:
        variables = np.array(factor.variables)
        if isinstance(factor, Multiset):
            changed, partners = (variables[places] for places in np.triu_indices(len(variables), 1))
        else:
            changed, shifts = np.repeat(variables, factor.k - 1), np.tile(np.arange(1, factor.k), len(variables))
        for start in range(0, len(changed), step):
            part = slice(start, start + step)
            move = np.arange(len(changed[part]))
            block = np.repeat(solutions[:, None], len(move), axis=1)
            if isinstance(factor, Multiset):
                block[:, move, changed[part]] = solutions[:, partners[part]]
                block[:, move, partners[part]] = solutions[:, changed[part]]
            else:
                block[:, move, changed[part]] = (solutions[:, changed[part]] + shifts[part]) % factor.k
            yield block
