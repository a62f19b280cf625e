"""Rebasing onto a target's own gates.

One-qubit gates are multiplied together until a two-qubit gate needs them played. Whatever commutes with that gate,
usually a Z rotation, stays pending and joins the next product, which is how devices without rz get by.
"""

import math
from collections import defaultdict
from collections.abc import Iterable

from qwoa_backends.circuit.placed import Placed, Segment
from qwoa_backends.compiler.passes.peephole import cancel
from qwoa_backends.compiler.pulses import is_near, pulses_for, z_rotation_for
from qwoa_backends.compiler.su2 import HADAMARD, IDENTITY, Turn, after, euler, turn
from qwoa_backends.targets.native_gates import Gate
from qwoa_backends.targets.target import Target
from qwoa_compile.gates.elements.ops import FIXED, Op, as_rotation, bind

_PI, _HALF_PI = math.pi, math.pi / 2
_X, _Z = turn("rx", _PI), turn("rz", _PI)


def rebase(segments: Iterable[Segment], target: Target | str, qubits: Iterable[int]) -> list[Gate]:
    """Native gates for `segments`, on a target or in a gate set with no one-way edges.

    On a Braket device each of `qubits` gets a gate, as Braket loses idle qubits.
    """
    if isinstance(target, str):
        target = Target(target, target)
    rebaser = _REBASERS[target.native.entangler](target)
    pending = rebaser.pending
    for segment in segments:
        parameters = segment.step.parameters
        for op in segment.played:
            name, on, angle, slot = as_rotation(op)[:4]
            if slot != FIXED:
                angle *= parameters[slot]
            if name == "cx":
                rebaser.cx(*on)
            elif name == "zz":
                rebaser.zz(on[0], on[1], angle)
            else:
                pending[on[0]] = after(HADAMARD if name == "h" else turn(name, angle), pending[on[0]])
    rebaser.finish(qubits)
    return rebaser.gates


def with_native_zz(placed: Placed, target: Target) -> Placed:
    """`placed` with each cx·rz·cx as one zz, where that is one native gate. The routers write only cx.

    Gates change places, so none is marked as omitted or deferred any more.
    """
    if target.edges is None or not target.has_zz:
        return placed
    distinct = {id(segment.ops): segment.ops for segment in placed.segments}
    fused = {key: cancel(ops, make_zz=True) for key, ops in distinct.items()}
    segments = [Segment(part.step, fused[id(part.ops)], part.layout, part.frame) for part in placed.segments]
    return placed._replace(segments=segments)


def transcribe(segments: Iterable[Segment]) -> list[Gate]:
    """The gates of `segments` one for one, for the cx target at level 0."""

    def gate(op: Op) -> Gate:
        if op.name in ("h", "x", "cx"):
            return Gate(op.name, op.qubits)
        op = as_rotation(op)
        return Gate(op.name, op.qubits, (float(op.angle),))

    return [gate(op) for segment in segments for op in bind(segment.ops, segment.step.parameters)]


class _Rebaser:
    """Entangles with CZ. Each subclass has another two-qubit gate."""

    def __init__(self, target: Target) -> None:
        self.target, self.native, self.one_way = target, target.native, target.one_way
        self.pulses, self.z_rotation = pulses_for(self.native), z_rotation_for(self.native)
        self.gates: list[Gate] = []
        self.pending: dict[int, Turn] = defaultdict(lambda: IDENTITY)

    def cz(self, a: int, b: int) -> None:
        self.play(a)
        self.play(b)
        self.symmetric("cz", a, b)

    def cx(self, control: int, target: int) -> None:
        self.apply(target, HADAMARD)
        self.cz(control, target)
        self.apply(target, HADAMARD)

    def zz(self, a: int, b: int, angle: float) -> None:
        self.cx(a, b)
        self.apply(b, turn("rz", angle))
        self.cx(a, b)

    def symmetric(self, name: str, a: int, b: int, angles: tuple[float, ...] = ()) -> None:
        """Appends a gate that is the same either way round, in a direction that the edge takes."""
        self.gates.append(Gate(name, (b, a) if (b, a) in self.one_way else (a, b), angles))

    def apply(self, qubit: int, gate: Turn) -> None:
        self.pending[qubit] = after(gate, self.pending[qubit])

    def play(self, qubit: int, fully: bool = False) -> None:
        """Plays what is pending on `qubit`, all but a Z rotation unless `fully`."""
        first, tilt, last = euler(self.pending[qubit])
        left = first + last if is_near(tilt, 0) else self.pulses(self.gates, qubit, first, tilt, last)
        if fully:
            self.z_rotation(self.gates, qubit, left)
        self.pending[qubit] = IDENTITY if fully else turn("rz", left)

    def finish(self, qubits: Iterable[int]) -> None:
        for qubit in sorted(self.pending):
            self.play(qubit, fully=self.native.has_z)
        busy = {qubit for gate in self.gates for qubit in gate.qubits}
        self.gates += [gate._replace(qubits=(q,)) for q in qubits if q not in busy for gate in self.native.idle]


class _Cx(_Rebaser):
    def cx(self, control: int, target: int) -> None:
        if (target, control) in self.one_way:  # Hadamards on both qubits exchange control and target.
            self.apply(control, HADAMARD)
            self.apply(target, HADAMARD)
            self.cx(target, control)
            self.apply(control, HADAMARD)
            self.apply(target, HADAMARD)
        else:
            self.play(control)
            self.play(target, fully=True)
            self.forwards(control, target)

    def forwards(self, control: int, target: int) -> None:
        """Appends a CX along its edge's direction, with only a Z rotation of the control pending."""
        self.gates.append(Gate("cx", (control, target)))


class _Ecr(_Cx):
    def forwards(self, control: int, target: int) -> None:
        """X·ECR = exp(−iπ·ZX/4), with X on the control, and rz(−π/2) ⊗ rx(−π/2) makes that a CX."""
        self.gates.append(Gate("ecr", (control, target)))
        self.pending[control] = after(turn("rz", -_HALF_PI), after(self.pending[control], _X))
        self.apply(target, turn("rx", -_HALF_PI))


class _Iswap(_Rebaser):
    def cz(self, a: int, b: int) -> None:
        """iSWAP·rx(π/2)·iSWAP is zz(π/2) between one-qubit gates."""
        self.apply(b, turn("rx", _HALF_PI))
        self.play(a, fully=True)
        self.play(b, fully=True)
        self.symmetric("iswap", a, b)
        self.apply(a, turn("rx", _HALF_PI))
        self.play(a, fully=True)
        self.symmetric("iswap", a, b)
        self.apply(a, turn("rz", _HALF_PI))
        self.apply(b, after(turn("rz", -_HALF_PI), after(turn("rx", -_HALF_PI), _Z)))


class _SqrtIswap(_Rebaser):
    def cz(self, a: int, b: int) -> None:
        """√iSWAP is exp(iπ(XX + YY)/8), and an X negates its YY. So √iSWAP·X·√iSWAP·X is xx(−π/2)."""
        self.apply(a, HADAMARD)
        self.apply(b, HADAMARD)
        for _ in range(2):
            self.apply(a, _X)
            self.play(a, fully=True)
            self.play(b, fully=True)
            self.symmetric("sqrt_iswap", a, b)
        for qubit in (a, b):
            self.apply(qubit, after(turn("rz", _HALF_PI), HADAMARD))


class _Zz(_Rebaser):
    def __init__(self, target: Target) -> None:
        super().__init__(target)
        self.name = self.native.entangler.removeprefix("cz+")
        self.signed = self.name not in self.native.bounds

    def cz(self, a: int, b: int) -> None:
        self.zz(a, b, _HALF_PI)
        for qubit in (a, b):
            self.apply(qubit, turn("rz", -_HALF_PI))

    def zz(self, a: int, b: int, angle: float) -> None:
        """zz(π) is Z ⊗ Z, so the angle folds into [−π/2, π/2]."""
        folded = math.remainder(angle, _PI)
        if round((angle - folded) / _PI) % 2:
            self.apply(a, _Z)
            self.apply(b, _Z)
        if not is_near(folded, 0):
            (self.entangle if self.signed else self.entangle_positively)(a, b, folded)

    def entangle_positively(self, a: int, b: int, angle: float) -> None:
        """For a gate that takes angles in [0, π/2] only. An X on either qubit changes the sign, and stays pending."""

        def pulses(qubit: int, flip: bool) -> int:
            size = abs(self.pending[qubit][0 if flip else 1])
            return 0 if is_near(size, 0) else 1 if is_near(size, 1) else 2

        choices = [(False, angle < 0), (True, angle > 0)]
        flips = min(choices, key=lambda choice: pulses(a, choice[0]) + pulses(b, choice[1]))
        flipped = [qubit for qubit, flip in zip((a, b), flips, strict=True) if flip]
        for qubit in flipped:
            self.apply(qubit, _X)
        self.entangle(a, b, abs(angle))
        for qubit in flipped:
            self.apply(qubit, _X)

    def entangle(self, a: int, b: int, angle: float) -> None:
        """zz for an angle that the native gate takes."""
        self.play(a)
        self.play(b)
        self.symmetric(self.name, a, b, (angle,))


class _CzAndRzz(_Zz):
    cz = _Rebaser.cz

    def zz(self, a: int, b: int, angle: float) -> None:
        (_Zz.zz if self.prefers_rzz(min(a, b), max(a, b)) else _Rebaser.zz)(self, a, b, angle)

    def prefers_rzz(self, a: int, b: int) -> bool:
        """Whether the edge has rzz, with no more error than two CZ and the pulse between them."""
        if (a, b) in self.target.without_rzz:
            return False
        if (known := self.target.calibration) is None or (a, b) not in known.rzz or not known.knows("two_qubit"):
            return True
        return 1 - known.rzz[a, b] >= (1 - known.two_qubit[a, b]) ** 2 * (
            1 - max(map(known.one_qubit.__getitem__, (a, b)))
        )


class _Xx(_Zz):
    def entangle(self, a: int, b: int, angle: float) -> None:
        for qubit in (a, b):
            self.apply(qubit, HADAMARD)
            self.play(qubit, fully=True)
            self.apply(qubit, HADAMARD)
        self.symmetric("xx", a, b, (angle,))


_REBASERS: dict[str, type[_Rebaser]] = {
    "cz": _Rebaser,
    "cx": _Cx,
    "ecr": _Ecr,
    "iswap": _Iswap,
    "sqrt_iswap": _SqrtIswap,
    "zz": _Zz,
    "rzz": _Zz,
    "cz+rzz": _CzAndRzz,
    "xx": _Xx,
}
