"""Placement and routing by pytket."""

from collections import defaultdict, deque
from collections.abc import Mapping

from qwoa_backends.circuit.placed import Placed
from qwoa_backends.compiler.routing.chip import Chip
from qwoa_backends.compiler.routing.writer import Writer
from qwoa_compile.gates.elements.ops import Op


def tket_route(circuit: Placed, chip: Chip, placement: Mapping[int, int] | None = None) -> Placed:
    """`circuit` on the chip. pytket sees only the CX gates, with a barrier after each segment that has any.

    Unless `placement` gives wires their labels, it places along lines, because its graph placement stops by the clock
    and so differs between machines.
    """
    from pytket.architecture import Architecture
    from pytket.circuit import Circuit, Node, OpType, Qubit
    from pytket.mapping import LexiRouteRoutingMethod, MappingManager
    from pytket.placement import LinePlacement, Placement

    wires, labels = range(max(circuit.touched) + 1), chip.labels.tolist()
    skeleton = Circuit(len(wires))
    for segment in circuit.segments:
        if pairs := [op.qubits for op in segment.ops if op.name == "cx"]:
            for pair in pairs:
                skeleton.CX(*pair)
            skeleton.add_barrier(list(wires))
    device = Architecture([(labels[a], labels[b]) for a, b in chip.edges])
    if not (start := dict(placement or {})):
        chosen = LinePlacement(device).get_placement_map(skeleton)
        start = {qubit.index[0]: node.index[0] for qubit, node in chosen.items() if node in device.nodes}
    taken = [labels.index(label) for label in start.values()] or [0]
    spare = (labels[site] for site in chip.hops[taken].sum(axis=0).argsort(kind="stable"))
    for wire in wires:
        if wire not in start:
            start[wire] = next(label for label in spare if label not in start.values())
    Placement.place_with_map(skeleton, {Qubit(wire): Node(label) for wire, label in start.items()})
    MappingManager(device).route_circuit(skeleton, [LexiRouteRoutingMethod()])

    writer, commands = Writer([start[wire] for wire in wires]), iter(skeleton.get_commands())
    first = tuple(writer.where[wire] for wire in circuit.start)
    for segment in circuit.segments:
        queues: dict[int, deque[Op]] = defaultdict(deque)
        for op in segment.ops:
            for wire in op.qubits:
                queues[wire].append(op)
        for command in commands if any(op.name == "cx" for op in segment.ops) else ():
            on = [node.index[0] for node in command.qubits]
            if command.op.type == OpType.Barrier:
                break
            if command.op.type == OpType.SWAP:
                writer.swap(*on)
                continue
            for label in (on[0], on[-1]):
                while len((op := queues[writer.wire_at[label]].popleft()).qubits) == 1:
                    writer.gate(op)
            if command.op.type == OpType.BRIDGE:
                writer.bridge(op, on[1])
            else:
                writer.gate(op)
        for queue in queues.values():
            for op in queue:
                writer.gate(op)
        writer.end_segment(segment)
    return circuit._replace(start=first, segments=writer.segments)
