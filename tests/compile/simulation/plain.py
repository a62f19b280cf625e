"""The simulator in plain NumPy and SciPy, as the reference for the fast one."""

import itertools

import numpy as np
from scipy.linalg import expm
from scipy.sparse import csr_array
from scipy.sparse.linalg import expm_multiply

from qwoa_compile.ir.objective import evaluate
from tests.reference import solutions


def transposition_graph(n):
    rows, places = np.array(list(itertools.permutations(range(n)))), n ** np.arange(n)[::-1]
    keys, pairs = rows @ places, list(itertools.combinations(range(n), 2))
    moved = [np.searchsorted(keys, keys + (rows[:, j] - rows[:, i]) * (places[i] - places[j])) for i, j in pairs]
    columns = np.stack(moved, axis=1).ravel().astype(np.int32)
    return csr_array((np.ones(len(columns)), columns, np.arange(len(rows) + 1, dtype=np.int32) * len(pairs)))


def states(program):
    """The state after 0, 1, … p layers."""
    space = program.space
    values = evaluate(program.phase_terms, solutions(space))
    graph = transposition_graph(space.n) if space.kind == "permutations" and space.n > 1 else None
    state = np.full(space.size, space.size**-0.5, dtype=complex)
    yield state
    for angle, t in program.layers():
        state = state * np.exp(-1j * angle * values)
        if graph is not None:
            state = expm_multiply(-1j * t * graph, state)
        else:
            one = expm(-1j * t * (1 - np.eye(space.k)))
            for variable in range(space.n):
                state = (one @ state.reshape(space.k**variable, space.k, -1)).ravel()
        yield state


def final_state(program):
    return list(states(program))[-1]
