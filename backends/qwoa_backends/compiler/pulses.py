"""Playing a one-qubit gate in each basis.

A `Pulses` function appends rz(last)·rx(tilt)·rz(first), for a tilt in (0, π], up to a final Z rotation whose angle it
returns. That rotation is often free to join the next gate.
"""

import math
from collections.abc import Callable

from qwoa_backends.targets.gate_sets import GateSet
from qwoa_backends.targets.native_gates import Gate

Pulses = Callable[[list[Gate], int, float, float, float], float]

_PI, _HALF_PI = math.pi, math.pi / 2
# Angles this close to a cheaper one are rounding error.
_EXACT = 1e-11


def is_near(angle: float, special: float) -> bool:
    return abs(angle - special) < _EXACT


def pulses_for(gate_set: GateSet) -> Pulses:
    return _quarter_turns if gate_set.rx_angles else _PULSES[gate_set.basis]


def z_rotation_for(gate_set: GateSet) -> Callable[[list[Gate], int, float], None]:
    """A function that appends rz(angle) on a qubit."""
    if "rz" in gate_set.gates:
        return _rz

    def as_general_gate(gates: list[Gate], qubit: int, angle: float) -> None:
        if not is_near(angle := _wrapped(angle), 0):
            gates.append(Gate(gate_set.basis, (qubit,), (0.0, 0.0, angle)))

    return as_general_gate


def _rz(gates: list[Gate], qubit: int, angle: float) -> None:
    if not is_near(angle := _wrapped(angle), 0):
        gates.append(Gate("rz", (qubit,), (angle,)))


def _u3(gates: list[Gate], qubit: int, first: float, tilt: float, last: float) -> float:
    gates.append(Gate("u3", (qubit,), (tilt, _wrapped(last - _HALF_PI), _wrapped(first + _HALF_PI))))
    return 0.0


def _tk1(gates: list[Gate], qubit: int, first: float, tilt: float, last: float) -> float:
    gates.append(Gate("tk1", (qubit,), (_wrapped(last), tilt, _wrapped(first))))
    return 0.0


def _prx(gates: list[Gate], qubit: int, first: float, tilt: float, last: float) -> float:
    """rx(tilt)·rz(first) = rz(first)·prx(tilt, −first)."""
    gates.append(Gate("prx", (qubit,), (tilt, _phase(-first))))
    return first + last


def _rx(gates: list[Gate], qubit: int, first: float, tilt: float, last: float) -> float:
    _rz(gates, qubit, first)
    gates.append(Gate("rx", (qubit,), (tilt,)))
    return last


def _ry(gates: list[Gate], qubit: int, first: float, tilt: float, last: float) -> float:
    """rx(tilt) = rz(−π/2)·ry(tilt)·rz(π/2)."""
    _rz(gates, qubit, first + _HALF_PI)
    gates.append(Gate("ry", (qubit,), (tilt,)))
    return last - _HALF_PI


def _gpi(gates: list[Gate], qubit: int, first: float, tilt: float, last: float) -> float:
    """As `_quarter_turns`, with each rz moved to the end by shifting the phases of the pulses that it passes."""
    if is_near(tilt, _PI) or is_near(tilt, _HALF_PI):
        gates.append(Gate("gpi" if is_near(tilt, _PI) else "gpi2", (qubit,), (_phase(-first),)))
        return first + last
    gates.append(Gate("gpi2", (qubit,), (_phase(-first - _HALF_PI),)))
    gates.append(Gate("gpi2", (qubit,), (_phase(-first - tilt + _HALF_PI),)))
    return first + tilt + last


def _quarter_turns(gates: list[Gate], qubit: int, first: float, tilt: float, last: float) -> float:
    """ry(tilt) = rx(−π/2)·rz(tilt)·rx(π/2). Rigetti takes these exact floats for rx, and no others."""
    if is_near(tilt, _PI):
        gates.append(Gate("rx", (qubit,), (_PI,)))
        return last - first
    if is_near(tilt, _HALF_PI):
        return _rx(gates, qubit, first, _HALF_PI, last)
    _rx(gates, qubit, first + _HALF_PI, _HALF_PI, 0)
    return _rx(gates, qubit, tilt, -_HALF_PI, last - _HALF_PI)


def _sx(gates: list[Gate], qubit: int, first: float, tilt: float, last: float) -> float:
    """As `_quarter_turns`, with rx(−π/2) = rz(π)·sx·rz(−π)."""
    pulse = Gate("sx", (qubit,))
    if is_near(tilt, _HALF_PI):
        _rz(gates, qubit, first)
        gates.append(pulse)
        return last
    _rz(gates, qubit, first + _HALF_PI)
    gates.append(pulse)
    _rz(gates, qubit, tilt - _PI)
    gates.append(pulse)
    return last + _HALF_PI


def _sx_or_x(gates: list[Gate], qubit: int, first: float, tilt: float, last: float) -> float:
    if not is_near(tilt, _PI):
        return _sx(gates, qubit, first, tilt, last)
    gates.append(Gate("x", (qubit,)))
    return last - first


def _wrapped(angle: float) -> float:
    return math.remainder(angle, 2 * _PI)


def _phase(angle: float) -> float:
    """In [0, 2π). The second reduction is for a tiny negative angle, which the first rounds up to 2π."""
    return angle % (2 * _PI) % (2 * _PI)


_PULSES: dict[str, Pulses] = {
    "u3+rz": _u3,
    "u3": _u3,
    "tk1": _tk1,
    "prx+rz": _prx,
    "prx": _prx,
    "rx+rz": _rx,
    "ry+rz": _ry,
    "sx+x+rz": _sx_or_x,
    "sx+rz": _sx,
    "gpi+gpi2": _gpi,
}
