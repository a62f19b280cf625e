"""Rebasing onto a target's own gates.

One-qubit gates are multiplied together until a two-qubit gate needs them played. Whatever commutes with that gate,
usually a Z rotation, stays owed and joins the next product, which is how devices without rz get by.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

from qwoa_backends.circuit.compiled import Gate
from qwoa_backends.circuit.placed import Segment
from qwoa_backends.compiler.su2 import HADAMARD, IDENTITY, Turn, after, euler, turn
from qwoa_backends.targets.target import GateSet
from qwoa_compile.gates.elements.ops import FIXED, Op, as_rotation, bind

_PI, _HALF_PI = math.pi, math.pi / 2
# Angles this close to a cheaper one are rounding error.
_EXACT = 1e-11
_X, _Z = turn("rx", _PI), turn("rz", _PI)


def rebase(segments: Iterable[Segment], gate_set: GateSet, qubits: Iterable[int]) -> list[Gate]:
    """Native gates for `segments`. On a device each of `qubits` gets one, as Braket loses idle qubits."""
    rebaser = _REBASERS[gate_set]()
    owed = rebaser.owed
    for segment in segments:
        parameters = segment.step.parameters
        for op in segment.ops:
            name, on, angle, slot = as_rotation(op)
            if slot != FIXED:
                angle *= parameters[slot]
            if name == "cx":
                rebaser.cx(*on)
            elif name == "zz":
                rebaser.zz(on[0], on[1], angle)
            else:
                owed[on[0]] = after(HADAMARD if name == "h" else turn(name, angle), owed[on[0]])
    rebaser.finish(qubits)
    return rebaser.gates


def transcribe(segments: Iterable[Segment]) -> list[Gate]:
    """The gates of `segments` one for one, for the cx target at `-O 0`."""

    def gate(op: Op) -> Gate:
        if op.name in ("h", "x", "cx"):
            return Gate(op.name, op.qubits)
        op = as_rotation(op)
        return Gate(op.name, op.qubits, (float(op.angle),))

    return [gate(op) for segment in segments for op in bind(segment.ops, segment.step.parameters)]


def _is(angle: float, special: float) -> bool:
    return abs(angle - special) < _EXACT


class _Rebaser:
    """u3 and rz, with CZ."""

    has_rz = True
    idle: tuple[tuple[str, tuple[float, ...]], ...] = ()
    """Gates that do nothing together."""

    def __init__(self) -> None:
        self.gates: list[Gate] = []
        self.owed: dict[int, Turn] = defaultdict(lambda: IDENTITY)

    def pulses(self, qubit: int, first: float, tilt: float, last: float) -> float:
        """Plays rz(last)·rx(tilt)·rz(first) for a tilt above 0, up to a final rz whose angle it returns."""
        self.gates.append(Gate("u3", (qubit,), (tilt, _wrapped(last - _HALF_PI), _wrapped(first + _HALF_PI))))
        return 0.0

    def cz(self, a: int, b: int) -> None:
        self.play(a)
        self.play(b)
        self.gates.append(Gate("cz", (a, b)))

    def cx(self, control: int, target: int) -> None:
        self.apply(target, HADAMARD)
        self.cz(control, target)
        self.apply(target, HADAMARD)

    def zz(self, a: int, b: int, angle: float) -> None:
        self.cx(a, b)
        self.apply(b, turn("rz", angle))
        self.cx(a, b)

    def apply(self, qubit: int, gate: Turn) -> None:
        self.owed[qubit] = after(gate, self.owed[qubit])

    def rz(self, qubit: int, angle: float) -> None:
        if not _is(angle := _wrapped(angle), 0):
            self.gates.append(Gate("rz", (qubit,), (angle,)))

    def play(self, qubit: int, fully: bool = False) -> None:
        """Plays what `qubit` owes, all but a Z rotation unless `fully`."""
        first, tilt, last = euler(self.owed[qubit])
        left = first + last if _is(tilt, 0) else self.pulses(qubit, first, tilt, last)
        if fully:
            self.rz(qubit, left)
        self.owed[qubit] = IDENTITY if fully else turn("rz", left)

    def finish(self, qubits: Iterable[int]) -> None:
        for qubit in sorted(self.owed):
            self.play(qubit, fully=self.has_rz)
        busy = {qubit for gate in self.gates for qubit in gate.qubits}
        self.gates += [Gate(name, (q,), angles) for q in qubits if q not in busy for name, angles in self.idle]


class _Cx(_Rebaser):
    def cx(self, control: int, target: int) -> None:
        self.play(control)
        self.play(target, fully=True)
        self.gates.append(Gate("cx", (control, target)))


class _Zz(_Rebaser):
    def cz(self, a: int, b: int) -> None:
        self.zz(a, b, _HALF_PI)
        for qubit in (a, b):
            self.apply(qubit, turn("rz", -_HALF_PI))

    def zz(self, a: int, b: int, angle: float) -> None:
        folded = math.remainder(angle, _PI)
        if round((angle - folded) / _PI) % 2:
            self.apply(a, _Z)
            self.apply(b, _Z)
        if not _is(folded, 0):
            self.entangle(a, b, folded)

    def entangle(self, a: int, b: int, angle: float) -> None:
        """zz for an angle in [−π/2, π/2]."""
        self.play(a)
        self.play(b)
        self.gates.append(Gate("zz", (a, b), (angle,)))


class _Ions(_Zz):
    """Ion traps take angles in [0, π/2] only. An X on either qubit changes the sign, and can stay owed."""

    def entangle(self, a: int, b: int, angle: float) -> None:
        def pulses(qubit: int, flip: bool) -> int:
            size = abs(self.owed[qubit][0 if flip else 1])
            return 0 if _is(size, 0) else 1 if _is(size, 1) else 2

        choices = [(False, angle < 0), (True, angle > 0)]
        flips = min(choices, key=lambda choice: pulses(a, choice[0]) + pulses(b, choice[1]))
        flipped = [qubit for qubit, flip in zip((a, b), flips, strict=True) if flip]
        for qubit in flipped:
            self.apply(qubit, _X)
        self.positive(a, b, abs(angle))
        for qubit in flipped:
            self.apply(qubit, _X)

    def positive(self, a: int, b: int, angle: float) -> None:
        super().entangle(a, b, angle)


class _IonQ(_Ions):
    has_rz = False
    idle = (("gpi", (0.0,)),) * 2

    def pulses(self, qubit: int, first: float, tilt: float, last: float) -> float:
        if _is(tilt, _PI) or _is(tilt, _HALF_PI):
            self.gates.append(Gate("gpi" if _is(tilt, _PI) else "gpi2", (qubit,), (_phase(-first),)))
            return first + last
        self.gates.append(Gate("gpi2", (qubit,), (_phase(-first - _HALF_PI),)))
        self.gates.append(Gate("gpi2", (qubit,), (_phase(-first - tilt + _HALF_PI),)))
        return first + tilt + last


class _Iqm(_Rebaser):
    has_rz = False
    idle = (("prx", (_PI, 0.0)),) * 2

    def pulses(self, qubit: int, first: float, tilt: float, last: float) -> float:
        self.gates.append(Gate("prx", (qubit,), (tilt, _phase(-first))))
        return first + last


class _Aqt(_Ions):
    idle = (("rz", (_PI,)), ("rz", (-_PI,)))
    pulses = _Iqm.pulses

    def positive(self, a: int, b: int, angle: float) -> None:
        for qubit in (a, b):
            self.apply(qubit, HADAMARD)
            self.play(qubit, fully=True)
            self.apply(qubit, HADAMARD)
        self.gates.append(Gate("xx", (a, b), (angle,)))


class _Rigetti(_Rebaser):
    idle = (("rz", (_PI,)), ("rz", (-_PI,)))

    def pulses(self, qubit: int, first: float, tilt: float, last: float) -> float:
        # The device takes these exact floats and no others.
        if _is(tilt, _PI):
            self.gates.append(Gate("rx", (qubit,), (_PI,)))
            return last - first
        if _is(tilt, _HALF_PI):
            self.rz(qubit, first)
            self.gates.append(Gate("rx", (qubit,), (_HALF_PI,)))
            return last
        self.rz(qubit, first + _HALF_PI)
        self.gates.append(Gate("rx", (qubit,), (_HALF_PI,)))
        self.rz(qubit, tilt)
        self.gates.append(Gate("rx", (qubit,), (-_HALF_PI,)))
        return last - _HALF_PI


class _RigettiIswap(_Rigetti):
    def cz(self, a: int, b: int) -> None:
        """iSWAP·rx(π/2)·iSWAP is zz(π/2) between one-qubit gates."""
        self.apply(b, turn("rx", _HALF_PI))
        self.play(a, fully=True)
        self.play(b, fully=True)
        self.gates += [Gate("iswap", (a, b)), Gate("rx", (a,), (_HALF_PI,)), Gate("iswap", (a, b))]
        self.apply(a, turn("rz", _HALF_PI))
        self.apply(b, after(turn("rz", -_HALF_PI), after(turn("rx", -_HALF_PI), _Z)))


def _wrapped(angle: float) -> float:
    return math.remainder(angle, 2 * _PI)


def _phase(angle: float) -> float:
    """In [0, 2π). The second reduction is for a tiny negative angle, which the first rounds up to 2π."""
    return angle % (2 * _PI) % (2 * _PI)


_REBASERS: dict[GateSet, type[_Rebaser]] = {
    "cx": _Cx,
    "zz": _Zz,
    "cz": _Rebaser,
    "ionq": _IonQ,
    "rigetti": _Rigetti,
    "rigetti-iswap": _RigettiIswap,
    "iqm": _Iqm,
    "aqt": _Aqt,
}
