"""Elementary gates as Cirq's own."""

import math
from collections.abc import Iterable, Iterator, Sequence

import cirq

from qwoa_compile.gates.elements.ops import Op, as_rotation

_FIXED = {"h": cirq.H, "x": cirq.X, "z": cirq.Z, "t": cirq.T, "tdg": cirq.T**-1, "cx": cirq.CNOT}
_ROTATIONS = {
    "rx": cirq.rx,
    "ry": cirq.ry,
    "rz": cirq.rz,
    "zz": lambda angle: cirq.ZZPowGate(exponent=angle / math.pi, global_shift=-0.5),
}


def cirq_operations(ops: Iterable[Op], qubits: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
    """Gates on one or two qubits, with their angles bound, where qubit i is qubits[i]."""
    for op in ops:
        if (gate := _FIXED.get(op.name)) is None:
            turn = as_rotation(op)
            gate = _ROTATIONS[turn.name](turn.angle)
        yield gate.on(*[qubits[q] for q in op.qubits])
