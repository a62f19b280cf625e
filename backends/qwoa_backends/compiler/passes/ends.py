"""The CX gates that a program's two ends make needless.

At the start, a CX does nothing if its control is still in |0⟩ or its target in |+⟩. At the end, a CX just before the
measurement can be applied to the measured bits. Both kinds stay in their segments, marked, so that `verify` can check
each block whole and each mark on its own.
"""

from qwoa_backends.circuit.placed import Placed


def without_idle_start(placed: Placed) -> Placed:
    """`placed`, with each CX that meets a control in |0⟩ or a target in |+⟩ marked as omitted."""
    segments, touched, in_plus = list(placed.segments), set[int](), set[int]()
    for number, segment in enumerate(segments):
        if segment.step.layer:  # By the second layer there is nothing left to find.
            break
        omitted = []
        for place, (name, qubits, *_) in enumerate(segment.ops):
            if name == "cx" and (qubits[0] not in touched or qubits[1] in in_plus):
                omitted.append(place)
            elif name == "h" and qubits[0] not in touched:
                touched.update(qubits)
                in_plus.update(qubits)
            else:
                touched.update(qubits)
                in_plus.difference_update(qubits)
        segments[number] = segment._replace(omitted=frozenset(omitted))
    return placed._replace(segments=segments)


def with_last_cx_deferred(placed: Placed) -> Placed:
    """`placed`, with each CX that no played gate follows marked as deferred."""
    segments, busy = list(placed.segments), set[int]()
    for number in reversed(range(len(segments))):
        segment, deferred = segments[number], []
        if segment.omitted:  # Those gates are judged by the state that every earlier gate leaves.
            break
        for place, (name, qubits, *_) in reversed(list(enumerate(segment.ops))):
            if name == "cx" and busy.isdisjoint(qubits):
                deferred.append(place)
            else:
                busy.update(qubits)
        segments[number] = segment._replace(deferred=frozenset(deferred))
        if busy.issuperset(placed.end):
            break
    return placed._replace(segments=segments)
