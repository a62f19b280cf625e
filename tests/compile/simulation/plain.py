"""The simulator in plain NumPy and SciPy, as the reference for the fast one."""

import itertools
import math
from functools import reduce

import numpy as np
from scipy.linalg import expm
from scipy.sparse import csr_array, kronsum
from scipy.sparse.linalg import expm_multiply

from qwoa_compile.ir.objective import evaluate
from tests.reference import adjacency, solutions


def transposition_graph(n):
    rows, places = np.array(list(itertools.permutations(range(n)))), n ** np.arange(n)[::-1]
    keys, pairs = rows @ places, list(itertools.combinations(range(n), 2))
    moved = [np.searchsorted(keys, keys + (rows[:, j] - rows[:, i]) * (places[i] - places[j])) for i, j in pairs]
    columns = np.stack(moved, axis=1).ravel().astype(np.int32)
    return csr_array((np.ones(len(columns)), columns, np.arange(len(rows) + 1, dtype=np.int32) * len(pairs)))


def mixing_graph(space):
    """The sparse adjacency matrix, made move by move."""
    if space.kind == "product":
        total = csr_array((1, 1))
        for part, scale in zip(space.spaces, space.time_scales, strict=True):
            total = kronsum(scale * mixing_graph(part), total, format="csr")
        return total
    if space.kind == "integers":
        return reduce(lambda total, k: kronsum(csr_array(1 - np.eye(k)), total), space.sizes, csr_array((1, 1)))
    if space.size < 3:
        return csr_array(adjacency(space))
    if space.kind == "permutations":
        return transposition_graph(space.n)
    rows, places = solutions(space), space.k ** np.arange(space.n)[::-1]
    keys, edges = rows @ places, []
    for i, j in itertools.combinations(range(space.n), 2):
        unequal = np.flatnonzero(rows[:, i] != rows[:, j])
        moved = keys + (rows[:, j] - rows[:, i]) * (places[i] - places[j])
        edges.append((unequal, np.searchsorted(keys, moved[unequal])))
    ends = np.concatenate(edges, axis=1)
    return csr_array((np.ones(ends.shape[1]), tuple(ends)))


def states(program):
    """The state after 0, 1, … p layers."""
    space = program.space
    values = evaluate(program.phase_terms, solutions(space))
    graph = None if space.kind == "integers" else mixing_graph(space)
    state = np.full(space.size, space.size**-0.5, dtype=complex)
    yield state
    for angle, t in program.layers():
        state = state * np.exp(-1j * angle * values)
        if graph is not None:
            state = expm_multiply(-1j * t * graph, state)
        else:
            for variable, k in enumerate(space.sizes):
                one = expm(-1j * t * (1 - np.eye(k)))
                state = (one @ state.reshape(math.prod(space.sizes[:variable]), k, -1)).ravel()
        yield state


def final_state(program):
    return list(states(program))[-1]
