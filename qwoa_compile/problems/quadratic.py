"""QUBO and Ising models."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from qwoa_compile.ir.objective import Objective, Sense, Term
from qwoa_compile.ir.program import About, Problem
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.ir.tables import Table
from qwoa_compile.problems.arrays import merge_pairs, names_of, numbers, square


def qubo(matrix: ArrayLike, *, offset: float = 0, sense: Sense = "min", names: Sequence[str] | None = None) -> Problem:
    """xᵀ·matrix·x + offset over bits x. Both triangles count, so the matrix need not be symmetric."""
    entries = square(matrix, "matrix")
    pairs = np.argwhere(entries)
    return quadratic_model(np.zeros(len(entries)), pairs, entries[tuple(pairs.T)], offset, sense, names)


def ising(
    h: ArrayLike, j: ArrayLike, *, offset: float = 0, sense: Sense = "min", names: Sequence[str] | None = None
) -> Problem:
    """h·s + sᵀ·j·s + offset over spins s = 2x − 1, so the value 0 is spin −1. Both triangles of `j` count."""
    fields = numbers(h, "h", (None,))
    couplings = square(j, "J", len(fields))
    pairs = np.argwhere(couplings)
    return quadratic_model(fields, pairs, couplings[tuple(pairs.T)], offset, sense, names, spins=True)


def quadratic_model(
    linear: np.ndarray,
    pairs: np.ndarray,
    weights: np.ndarray,
    offset: float = 0,
    sense: Sense = "min",
    names: Sequence[str] | None = None,
    spins: bool = False,
) -> Problem:
    """Σ linear[i]·v_i + Σ weights[r]·v_i·v_j + offset over bits or spins v, with (i, j) = pairs[r]."""
    space = Integers(len(linear), 2)
    value = np.array([-1, 1] if spins else [0, 1])
    pairs = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
    loops = pairs[:, 0] == pairs[:, 1]
    tables = (
        Table.constant(float(numbers(offset, "offset", ()))),
        Table.each(linear, value),
        Table(pairs[loops, :1], weights[loops], value**2),
        Table(*merge_pairs(pairs[~loops], weights[~loops]), np.outer(value, value)),
    )
    about = About("ising", names_of(names), ("-1", "+1")) if spins else About("qubo", names_of(names))
    return Problem(space, Objective(sense, (Term(tuple(t for t in tables if not t.is_zero)),)), about)
