"""Whether a circuit is legal on its target. Braket's own checks accept illegal angles, NaN and dead qubits."""

import math
from collections.abc import Callable, Iterator, Sequence

from qwoa_backends.circuit.compiled import CompiledCircuit, Gate
from qwoa_backends.targets.target import GateSet, Target

_QUBITS = {"cx": 2, "cz": 2, "iswap": 2, "zz": 2, "xx": 2}
_ANGLES = {"h": 0, "x": 0, "cx": 0, "cz": 0, "iswap": 0, "prx": 2, "u3": 3}
_RIGETTI_RX = (math.pi / 2, -math.pi / 2, math.pi, -math.pi)
_LEGAL_ANGLES: dict[tuple[GateSet, str], Callable[..., bool]] = {
    ("rigetti", "rx"): _RIGETTI_RX.__contains__,
    ("rigetti-iswap", "rx"): _RIGETTI_RX.__contains__,
    ("ionq", "zz"): lambda angle: 0 <= angle <= math.pi / 2,
    ("aqt", "xx"): lambda angle: 0 <= angle <= math.pi / 2,
    ("aqt", "prx"): lambda angle, phase: 0 <= angle <= math.pi and 0 <= phase <= 2 * math.pi,
}
# Reported by users and vendors, and not confirmed, so they only warn.
_LIKELY_GATE_LIMITS = {"ionq": 2_000, "aqt": 2_000, "rigetti": 20_000, "rigetti-iswap": 20_000, "iqm": 20_000}
_IONQ_GATE_SHOTS = 1_000_000


def faults(gates: Sequence[Gate], measured: Sequence[int], target: Target) -> Iterator[str]:
    """Each way in which `gates`, followed by measuring `measured`, break the target's rules."""
    if target.qubits is not None:
        yield from (f"qubit {q} is missing or dead" for q in sorted(set(measured) - set(target.qubits)))
    native, declared = target.gates, set(measured)
    edges = None if target.edges is None else set(target.edges)
    for place, (name, qubits, angles) in enumerate(gates):
        legal = _LEGAL_ANGLES.get((target.gate_set, name))
        if name not in native:
            fault = "is not native"
        elif len(set(qubits)) != len(qubits) or (len(qubits), len(angles)) != (
            _QUBITS.get(name, 1),
            _ANGLES.get(name, 1),
        ):
            fault = "has the wrong number of qubits or angles"
        elif not declared.issuperset(qubits):
            fault = "acts on a qubit that is not measured"
        elif edges is not None and len(qubits) == 2 and (min(qubits), max(qubits)) not in edges:
            fault = "is not on a working edge"
        elif not math.isfinite(sum(angles)) or (legal and not legal(*angles)):
            fault = f"has the illegal angles {angles}"
        else:
            continue
        yield f"gate {place} ({name} on {', '.join(map(str, qubits))}) {fault}"
    if target.is_device:
        yield from (f"qubit {q} has no gate" for q in sorted(declared - {q for gate in gates for q in gate.qubits}))


def size_warnings(circuit: CompiledCircuit, shots: int = 0) -> list[str]:
    """Reasons why the device may turn the circuit down for its size. `shots` is that of one task."""
    gates, target, warnings = len(circuit.gates), circuit.target, []
    if gates > (limit := _LIKELY_GATE_LIMITS.get(target.gate_set, gates)):
        warnings.append(f"{gates:,} gates may be too many: {target.name} is reported to take about {limit:,}.")
    if target.gate_set == "ionq" and gates * shots > _IONQ_GATE_SHOTS:
        warnings.append(f"Gates × shots is {gates * shots:,}, and IonQ is reported to take {_IONQ_GATE_SHOTS:,}.")
    return warnings
