"""Slow, plain references that share no code with the circuits."""

import itertools

import numpy as np
from scipy.linalg import expm

from qwoa_compile.ir.objective import evaluate


def solutions(space):
    if space.kind == "product":
        every = (np.concatenate(parts) for parts in itertools.product(*map(solutions, space.spaces)))
    elif space.kind == "permutations":
        every = itertools.permutations(range(space.n))
    else:
        every = itertools.product(*map(range, space.sizes))
        if space.kind != "integers":
            every = (x for x in every if tuple(map(x.count, range(space.k))) == space.counts)
    return np.array(list(every))


def adjacency(space):
    """A product's is the Kronecker sum of its spaces', each times its time scale."""
    if space.kind == "product":
        total = np.zeros((1, 1))
        for part, scale in zip(map(adjacency, space.spaces), space.time_scales, strict=True):
            total = np.kron(total, np.eye(len(part))) + scale * np.kron(np.eye(len(total)), part)
        return total
    rows = solutions(space)
    return ((rows[:, None] != rows[None]).sum(axis=2) == (1 if space.kind == "integers" else 2)).astype(float)


def exact_state(program):
    """The amplified state over `solutions`, by dense matrix exponentials."""
    rows, schedule = solutions(program.space), program.schedule
    values, graph = evaluate(program.phase_terms, rows), adjacency(program.space)
    sign = 1 if program.problem.objective.sense == "max" else -1
    state = np.full(len(rows), len(rows) ** -0.5, dtype=complex)
    for gamma, t in schedule.layers():
        if schedule.sigma:
            state = np.exp(-1j * sign * gamma * values / schedule.sigma) * state
        state = expm(-1j * t * graph) @ state
    return state


def code(solution, registers, one_hot):
    """The basis state of a solution, as an integer whose bit q is qubit q."""
    return sum(
        1 << qubit
        for value, register in zip(solution, registers, strict=True)
        for place, qubit in enumerate(register)
        if (value == place if one_hot else int(value) >> place & 1)
    )


def distance(a, b):
    """‖a − b‖ at the best global phase, counting whatever norm `a` has lost as leaked."""
    overlap = np.vdot(b, a)
    aligned = np.linalg.norm(a - b * (overlap / abs(overlap) if abs(overlap) else 1))
    return max(aligned, abs(1 - np.linalg.norm(a)))


_X, _Y, _Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
_TURNS = {"rx": _X, "ry": _Y, "rz": _Z}
_FIXED = {"h": (_X + _Z) / 2**0.5, "x": _X, "z": _Z}
for _name, _axis, _angle in (("sx", _X, np.pi / 2), ("t", _Z, np.pi / 4), ("ty", _Y, np.pi / 4)):
    _FIXED[_name], _FIXED[_name + "dg"] = expm(-0.5j * _angle * _axis), expm(0.5j * _angle * _axis)


def run_sparse(ops, state):
    """One-qubit gates and cx on {basis state: amplitude}, for circuits too wide for a vector."""
    wide = max(state) >> 62 or any(q > 61 for op in ops for q in op.qubits)
    keys = np.array(list(state), dtype=object if wide else np.int64)
    amplitudes = np.array(list(state.values()), dtype=complex)
    for name, qubits, angle, *_ in ops:
        bits = (keys >> qubits[0] & 1).astype(int)
        if name == "cx":
            keys = keys ^ (bits.astype(keys.dtype) << qubits[1])
            continue
        matrix = (
            _FIXED[name] if name in _FIXED else np.cos(angle / 2) * np.eye(2) - 1j * np.sin(angle / 2) * _TURNS[name]
        )
        if matrix[0, 1] == 0:
            amplitudes = amplitudes * matrix[bits, bits]
            continue
        keys, which = np.unique(np.concatenate([keys, keys ^ (1 << qubits[0])]), return_inverse=True)
        parts = np.concatenate([amplitudes * matrix[bits, bits], amplitudes * matrix[1 - bits, bits]])
        amplitudes = np.bincount(which, parts.real) + 1j * np.bincount(which, parts.imag)
        keys, amplitudes = keys[abs(amplitudes) > 1e-14], amplitudes[abs(amplitudes) > 1e-14]
    return dict(zip(map(int, keys), amplitudes, strict=True))
