"""The matrices of native gates, from their vendors' definitions. The first qubit is the most significant."""

import cmath
import math
from collections.abc import Callable

import numpy as np

from qwoa_backends.circuit.compiled import Gate

_X, _Y, _Z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])


def _rotation(pauli: np.ndarray) -> Callable[[float], np.ndarray]:
    identity = np.eye(len(pauli))
    return lambda angle: math.cos(angle / 2) * identity - 1j * math.sin(angle / 2) * pauli


def _prx(angle: float, phase: float) -> np.ndarray:
    cos, sin, axis = math.cos(angle / 2), math.sin(angle / 2), cmath.exp(1j * phase)
    return np.array([[cos, -1j * sin / axis], [-1j * sin * axis, cos]])


def _u3(theta: float, phi: float, lam: float) -> np.ndarray:
    cos, sin, left, right = math.cos(theta / 2), math.sin(theta / 2), cmath.exp(1j * phi), cmath.exp(1j * lam)
    return np.array([[cos, -sin * right], [sin * left, cos * left * right]])


_MATRICES: dict[str, Callable[..., np.ndarray]] = {
    "h": lambda: (_X + _Z) / math.sqrt(2),
    "x": lambda: _X,
    "rx": _rotation(_X),
    "ry": _rotation(_Y),
    "rz": _rotation(_Z),
    "u3": _u3,
    "prx": _prx,
    "gpi": lambda phase: 1j * _prx(math.pi, phase),
    "gpi2": lambda phase: _prx(math.pi / 2, phase),
    "cx": lambda: np.eye(4)[[0, 1, 3, 2]],
    "cz": lambda: np.diag([1, 1, 1, -1]),
    "iswap": lambda: np.diag([1, 1j, 1j, 1])[[0, 2, 1, 3]],
    "zz": _rotation(np.kron(_Z, _Z)),
    "xx": _rotation(np.kron(_X, _X)),
}


def matrix(gate: Gate) -> np.ndarray:
    return np.asarray(_MATRICES[gate.name](*gate.angles), dtype=complex)
