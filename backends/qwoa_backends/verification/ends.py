"""Checking the CX gates that a routed circuit has and its native one leaves out."""

import numpy as np

from qwoa_backends.circuit.placed import Placed
from qwoa_backends.compiler.rebase import transcribe
from qwoa_backends.targets.native_gates import matrix

_EXACT = 1e-12
_ZERO = np.array([1.0, 0.0])


def ends_fault(placed: Placed) -> str | None:
    """Why leaving out the gates that `placed` marks would change the decoded shots, if it would.

    A CX may be omitted if its control is in |0⟩ or its target in |+⟩. It may be deferred to the measured bits if no
    gate that is played comes after it on either qubit.
    """
    if placed.segments and placed.segments[-1].frame:
        return "The circuit ends with parities on its qubits, and not variables."
    if not any(segment.omitted or segment.deferred for segment in placed.segments):
        return None
    last_omission = max((i for i, segment in enumerate(placed.segments) if segment.omitted), default=-1)
    states: dict[int, np.ndarray] = {}
    entangled, finished = set[int](), set[int]()
    for number, segment in enumerate(placed.segments):
        if number > last_omission and not finished and not segment.deferred:
            continue
        for place, gate in enumerate(transcribe([segment])):
            on, where = gate.qubits, f"The {gate.name} on {', '.join(map(str, gate.qubits))}"
            if place in segment.deferred:
                if gate.name != "cx" or place in segment.omitted:
                    return f"{where} cannot be applied to measured bits."
                finished.update(on)
            elif not finished.isdisjoint(on):
                return f"{where} follows a CX that was deferred to the measured bits."
            elif place in segment.omitted:
                control, target = (
                    None if qubit in entangled else states.get(qubit, _ZERO) for qubit in (on[0], on[-1])
                )
                is_off = control is not None and abs(control[1]) < _EXACT
                is_even = target is not None and abs(target[0] - target[1]) < _EXACT
                if gate.name != "cx" or not (is_off or is_even):
                    return f"{where} was left out, but it changes the state."
            elif len(on) == 2:
                entangled.update(on)
            elif on[0] not in entangled:
                states[on[0]] = matrix(gate) @ states.get(on[0], _ZERO)
    return None
