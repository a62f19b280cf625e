"""Circuits as arrays, for the compiled checks."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from qwoa_backends.targets.native_gates import Gate, matrix

NO_QUBIT = -1


class GateArrays(NamedTuple):
    qubits: np.ndarray
    """Two for each gate, the second `NO_QUBIT` for a one-qubit gate."""
    which: np.ndarray
    """Each gate's place in `matrices`."""
    matrices: np.ndarray
    """4×4, with a one-qubit gate in the top left corner."""

    def part(self, start: int, end: int) -> "GateArrays":
        return GateArrays(self.qubits[start:end], self.which[start:end], self.matrices)


def gate_arrays(gates: Iterable[Gate], index: Mapping[int, int]) -> GateArrays:
    """`gates` with their qubits renumbered by `index`."""
    places: dict[tuple[str, tuple[float, ...]], int] = {}
    qubits: list[int] = []
    which = []
    for name, on, angles in gates:
        qubits += (index[on[0]], index[on[1]] if len(on) == 2 else NO_QUBIT)
        which.append(places.setdefault((name, angles), len(places)))
    matrices = np.zeros((len(places), 4, 4), dtype=complex)
    for padded, (name, angles) in zip(matrices, places, strict=True):
        found = matrix(Gate(name, (), angles))
        padded[: len(found), : len(found)] = found
    return GateArrays(np.array(qubits, dtype=np.int32).reshape(-1, 2), np.array(which, dtype=np.int32), matrices)
