"""The native gates, one record each. Angles are radians, and a matrix's first qubit is its most significant.

No SDK is imported here, so a record gives an SDK's form by name or as a function of the SDK's module.
"""

import cmath
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import pi
from typing import Any, NamedTuple

import numpy as np


class Gate(NamedTuple):
    """One native gate of a compiled circuit.

    Attributes:
        name: Which gate, such as "cz" or "rz". docs/devices.md gives each one's operator.
        qubits: The target's labels of the qubits it acts on, a control first.
        angles: Its angles in radians.
    """

    name: str
    qubits: tuple[int, ...]
    angles: tuple[float, ...] = ()


@dataclass(frozen=True, kw_only=True)
class NativeGate:
    """All that is known of one kind of gate. Its forms agree up to a global phase."""

    name: str
    qubits: int
    angles: int
    matrix: Callable[..., np.ndarray]
    """From the angles."""
    cirq: Callable[..., Any]
    """From the `cirq` module and the angles."""
    pytket: str | None = None
    """Its `OpType`, which takes the same angles in half-turns."""
    qiskit: tuple[str, ...] = ()
    """The standard gates that take the same angles, the usual one first."""
    braket: str | None = None
    """Its name in Braket's OpenQASM, and the method of `braket.circuits.Circuit` that adds it."""
    parts: Callable[..., list[tuple[str, tuple[float, ...]]]] | None = None
    """From the angles, the names and angles of the gates that stand in for it where an SDK has no form."""
    qasm: str | None = None
    """Its OpenQASM definition, if qelib1.inc lacks it."""
    in_stdgates: bool = False
    """Whether OpenQASM 3's library has it, so that `qasm` is for OpenQASM 2 alone."""


_I, _X, _Y, _Z = np.eye(2), np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
_ECR = (np.kron(_X, _I) - np.kron(_Y, _X)) / math.sqrt(2)


def _rotation(pauli: np.ndarray) -> Callable[[float], np.ndarray]:
    identity = np.eye(len(pauli))
    return lambda angle: math.cos(angle / 2) * identity - 1j * math.sin(angle / 2) * pauli


_rx, _rz = _rotation(_X), _rotation(_Z)
_xx, _yy, _zz = (_rotation(np.kron(pauli, pauli)) for pauli in (_X, _Y, _Z))


def _prx(angle: float, phase: float) -> np.ndarray:
    cos, sin, axis = math.cos(angle / 2), math.sin(angle / 2), cmath.exp(1j * phase)
    return np.array([[cos, -1j * sin / axis], [-1j * sin * axis, cos]])


def _u3(theta: float, phi: float, lam: float) -> np.ndarray:
    cos, sin, left, right = math.cos(theta / 2), math.sin(theta / 2), cmath.exp(1j * phi), cmath.exp(1j * lam)
    return np.array([[cos, -sin * right], [sin * left, cos * left * right]])


def _cirq_prx(cirq: Any, angle: float, phase: float) -> Any:
    return cirq.PhasedXPowGate(exponent=angle / pi, phase_exponent=phase / pi)


def _cirq_u3(cirq: Any, theta: float, phi: float, lam: float) -> Any:
    return cirq.PhasedXZGate(x_exponent=theta / pi, z_exponent=(phi + lam) / pi, axis_phase_exponent=0.5 - lam / pi)


def _euler_parts(first: float, axis: str, tilt: float, last: float) -> list[tuple[str, tuple[float, ...]]]:
    return [(name, (angle,)) for name, angle in (("rz", first), (axis, tilt), ("rz", last)) if angle]


NATIVE_GATES = {
    gate.name: gate
    for gate in (
        NativeGate(
            name="h", qubits=1, angles=0, matrix=lambda: (_X + _Z) / math.sqrt(2),
            cirq=lambda cirq: cirq.H, pytket="H", qiskit=("h",), braket="h",
        ),
        NativeGate(
            name="x", qubits=1, angles=0, matrix=lambda: _X,
            cirq=lambda cirq: cirq.X, pytket="X", qiskit=("x",), braket="x",
        ),
        NativeGate(
            name="sx", qubits=1, angles=0, matrix=lambda: cmath.exp(0.25j * pi) * _rx(pi / 2),
            cirq=lambda cirq: cirq.X**0.5, pytket="SX", qiskit=("sx",), braket="v",
            qasm="gate sx a { sdg a; h a; sdg a; }", in_stdgates=True,
        ),
        NativeGate(
            name="rx", qubits=1, angles=1, matrix=_rx,
            cirq=lambda cirq, angle: cirq.rx(angle), pytket="Rx", qiskit=("rx",), braket="rx",
        ),
        NativeGate(
            name="ry", qubits=1, angles=1, matrix=_rotation(_Y),
            cirq=lambda cirq, angle: cirq.ry(angle), pytket="Ry", qiskit=("ry",), braket="ry",
        ),
        NativeGate(
            name="rz", qubits=1, angles=1, matrix=_rz,
            cirq=lambda cirq, angle: cirq.rz(angle), pytket="Rz", qiskit=("rz", "p", "u1"), braket="rz",
        ),
        # Of Braket's simulators, only the local one is known to take OpenQASM's built-in U.
        NativeGate(
            name="u3", qubits=1, angles=3, matrix=_u3,
            cirq=_cirq_u3, pytket="U3", qiskit=("u", "u3"),
            parts=lambda theta, phi, lam: _euler_parts(lam, "ry", theta, phi),
        ),
        NativeGate(
            name="tk1", qubits=1, angles=3, matrix=lambda last, tilt, first: _rz(last) @ _rx(tilt) @ _rz(first),
            cirq=lambda cirq, last, tilt, first: _cirq_u3(cirq, tilt, last - pi / 2, first + pi / 2), pytket="TK1",
            parts=lambda last, tilt, first: _euler_parts(first, "rx", tilt, last),
            qasm="gate tk1(alpha, beta, gamma) a { rz(gamma) a; rx(beta) a; rz(alpha) a; }",
        ),
        NativeGate(
            name="prx", qubits=1, angles=2, matrix=_prx,
            cirq=_cirq_prx, pytket="PhasedX", qiskit=("r",), braket="prx",
            qasm="gate prx(alpha, phi) a { rz(-phi) a; rx(alpha) a; rz(phi) a; }",
        ),
        NativeGate(
            name="gpi", qubits=1, angles=1, matrix=lambda phase: 1j * _prx(pi, phase),
            cirq=lambda cirq, phase: _cirq_prx(cirq, pi, phase), pytket="GPI", braket="gpi",
            parts=lambda phase: [("prx", (pi, phase))],
            qasm="gate gpi(phi) a { rz(-phi) a; x a; rz(phi) a; }",
        ),
        NativeGate(
            name="gpi2", qubits=1, angles=1, matrix=lambda phase: _prx(pi / 2, phase),
            cirq=lambda cirq, phase: _cirq_prx(cirq, pi / 2, phase), pytket="GPI2", braket="gpi2",
            parts=lambda phase: [("prx", (pi / 2, phase))],
            qasm="gate gpi2(phi) a { rz(-phi) a; rx(pi/2) a; rz(phi) a; }",
        ),
        NativeGate(
            name="cx", qubits=2, angles=0, matrix=lambda: np.eye(4)[[0, 1, 3, 2]],
            cirq=lambda cirq: cirq.CNOT, pytket="CX", qiskit=("cx",), braket="cnot",
        ),
        NativeGate(
            name="cz", qubits=2, angles=0, matrix=lambda: np.diag([1, 1, 1, -1]),
            cirq=lambda cirq: cirq.CZ, pytket="CZ", qiskit=("cz",), braket="cz",
        ),
        NativeGate(
            name="ecr", qubits=2, angles=0, matrix=lambda: _ECR,
            cirq=lambda cirq: cirq.MatrixGate(_ECR, name="ECR"), pytket="ECR", qiskit=("ecr",), braket="ecr",
            qasm="gate ecr a, b { s a; rx(pi/2) b; cx a, b; x a; }",
        ),
        NativeGate(
            name="iswap", qubits=2, angles=0, matrix=lambda: np.diag([1, 1j, 1j, 1])[[0, 2, 1, 3]],
            cirq=lambda cirq: cirq.ISWAP, pytket="ISWAPMax", qiskit=("iswap",), braket="iswap",
            qasm="gate iswap a, b { s a; s b; h a; cx a, b; cx b, a; h b; }",
        ),
        NativeGate(
            name="zz", qubits=2, angles=1, matrix=_zz,
            cirq=lambda cirq, angle: cirq.ZZ ** (angle / pi), pytket="ZZPhase", qiskit=("rzz",), braket="zz",
            qasm="gate zz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }",
        ),
        # The same rotation under IBM's name, which a written circuit must use.
        NativeGate(
            name="rzz", qubits=2, angles=1, matrix=_zz,
            cirq=lambda cirq, angle: cirq.ZZ ** (angle / pi), pytket="ZZPhase", qiskit=("rzz",), braket="zz",
            qasm="gate rzz(theta) a, b { cx a, b; rz(theta) b; cx a, b; }",
        ),
        NativeGate(
            name="xx", qubits=2, angles=1, matrix=_xx,
            cirq=lambda cirq, angle: cirq.XX ** (angle / pi), pytket="XXPhase", qiskit=("rxx",), braket="xx",
            qasm="gate xx(theta) a, b { cx a, b; rx(theta) a; cx a, b; }",
        ),
        NativeGate(
            name="yy", qubits=2, angles=1, matrix=_yy,
            cirq=lambda cirq, angle: cirq.YY ** (angle / pi), pytket="YYPhase", qiskit=("ryy",), braket="yy",
            qasm="gate yy(theta) a, b { s a; s b; cx a, b; rx(theta) a; cx a, b; sdg a; sdg b; }",
        ),
        NativeGate(
            name="sqrt_iswap", qubits=2, angles=0, matrix=lambda: _xx(-pi / 4) @ _yy(-pi / 4),
            cirq=lambda cirq: cirq.SQRT_ISWAP, parts=lambda: [("xx", (-pi / 4,)), ("yy", (-pi / 4,))],
            qasm="gate sqrt_iswap a, b { rx(pi/2) a; rx(pi/2) b; cx a, b; rx(-pi/4) a; rz(-pi/4) b; cx a, b; "
            "rx(-pi/2) a; rx(-pi/2) b; }",
        ),
    )
}  # fmt: skip


def matrix(gate: Gate) -> np.ndarray:
    """The gate's unitary, with its first qubit the most significant."""
    return np.asarray(NATIVE_GATES[gate.name].matrix(*gate.angles), dtype=complex)


def expressible(gates: Iterable[Gate], form: Callable[[NativeGate], object]) -> Iterator[Gate]:
    """`gates`, with each one for which `form` finds nothing replaced by its parts."""
    stand_ins = {name: kind.parts for name, kind in NATIVE_GATES.items() if not form(kind)}
    for gate in gates:
        if parts := stand_ins.get(gate.name):
            yield from (Gate(name, gate.qubits, angles) for name, angles in parts(*gate.angles))
        else:
            yield gate
