"""Targets from Cirq's devices, which say what they take only by accepting or rejecting an operation."""

import cirq

from qwoa_backends.targets.foreign.offer import READOUT, Offer, numbered
from qwoa_backends.targets.native_gates import NATIVE_GATES
from qwoa_backends.targets.target import Target
from qwoa_compile.errors import InputError

# No device takes these angles unless it takes every angle.
_TRIAL_ANGLES = (0.7391, 0.4142, 1.2021)


def from_device(device: cirq.Device) -> Target:
    """The device's graph, with the gates that both its gateset and its own validation accept, and their durations."""
    name, metadata = type(device).__name__, device.metadata
    if metadata is None:
        raise InputError(f"{name} has no `metadata`, so its qubits are unknown. Give its graph, or the target 'cx'.")
    gateset, durations = getattr(metadata, "gateset", None), getattr(metadata, "gate_durations", None) or {}
    labels = numbered(metadata.qubit_set, lambda qubit: qubit.x if isinstance(qubit, cirq.LineQubit) else None)
    if qudits := [qubit for qubit in labels if qubit.dimension != 2]:
        raise InputError(f"{name} has the qudit {min(qudits)}. Use a device of qubits.")
    offer = Offer(name, labels, {_short_name(family) for family in gateset.gates} if gateset else ())

    def seconds(operation: cirq.Operation) -> float | None:
        # A device writes 0 for a time that it does not know.
        times = (time.total_picos() * 1e-12 for family, time in durations.items() if operation in family)
        return max(times, default=0) or None

    pairs = [(a, b) for a, b in metadata.nx_graph.edges() if a != b and a in labels and b in labels]
    if not metadata.nx_graph.is_directed():
        pairs += [(b, a) for a, b in pairs]
    for kind in NATIVE_GATES.values():
        gate = kind.cirq(cirq, *_TRIAL_ANGLES[: kind.angles])
        for qubits in pairs if kind.qubits == 2 else [(qubit,) for qubit in labels]:
            operation = gate.on(*qubits)
            if gateset is not None and operation not in gateset:
                break
            if _accepts(device, operation):
                offer.add(kind.name, qubits, seconds=seconds(operation))
    for qubit in labels:
        offer.add(READOUT, [qubit], seconds=seconds(cirq.measure(qubit)))
    return offer.target()


def _short_name(family: cirq.GateFamily) -> str:
    return family.gate.__name__ if isinstance(family.gate, type) else str(family.gate)


def _accepts(device: cirq.Device, operation: cirq.Operation) -> bool:
    try:
        device.validate_operation(operation)
    except (NotImplementedError, ValueError):
        return False
    return True
