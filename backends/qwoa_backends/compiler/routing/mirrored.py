"""A whole circuit from one routed phase, played forwards and backwards in turn so that its moves undo each other."""

from collections.abc import Iterator, Mapping, Sequence

from qwoa_backends.circuit.placed import Placed, Segment
from qwoa_backends.compiler.passes.networks import Network, with_rotations
from qwoa_backends.compiler.passes.synthesis import Synthesis
from qwoa_backends.compiler.routing.chip import NOWHERE, Chip
from qwoa_compile.gates.elements.block import Block, Step
from qwoa_compile.gates.elements.ops import Op, cx, place
from qwoa_compile.gates.elements.parities import Polynomial


def mirrored(
    steps: Sequence[Step],
    syntheses: Mapping[Block, Synthesis],
    routed: Block,
    phase: Polynomial,
    chip: Chip,
    start: list[int],
    network: Network,
) -> Placed:
    """The circuit in which `network`, from the sites `start`, applies `phase` for each step of the block `routed`.

    Every other step leaves the qubits where it found them.
    """
    ops, end = with_rotations(network, start, phase)
    labels, sites = chip.labels.tolist(), (start, list(end))
    layouts = [tuple(labels[site] for site in side) for side in sites]
    forwards = place(ops, labels)
    phases, uses = (forwards, forwards[::-1]), sum(step.block == routed for step in steps)
    # Start from whichever end leaves the qubits where they read out better.
    first = side = (int(chip.readout[sites[1]].sum() < chip.readout[sites[0]].sum()) + uses) % 2
    segments = []
    for step in steps:
        if step.block == routed:
            gates, side = phases[side], 1 - side
        else:
            on_sites = place(syntheses[step.block].ops, [sites[side][wire] for wire in step.qubits])
            gates = place(_there_and_back(on_sites, chip), labels)
        segments.append(Segment(step, gates, layouts[side]))
    return Placed(layouts[first], segments)


def _there_and_back(ops: Sequence[Op], chip: Chip) -> Iterator[Op]:
    """`ops` with swaps that bring each CX's control beside its target, and then those swaps undone."""
    moved: dict[int, int] = {}
    """Where the qubit that started on a site is now."""
    swaps: list[Op] = []
    for op in ops:
        on = [moved.get(site, site) for site in op.qubits]
        while chip.hops[on[0], on[-1]] > 1:
            here, goal = on
            nearer = [
                s for s in chip.neighbours[here].tolist() if s != NOWHERE and chip.hops[s, goal] < chip.hops[here, goal]
            ]
            on[0] = there = min(nearer, key=lambda site: chip.cost[here, site] + chip.cost[site, goal])
            origin = {now: site for site, now in moved.items()}
            moved[origin.get(here, here)], moved[origin.get(there, there)] = there, here
            swaps += [cx(here, there), cx(there, here), cx(here, there)]
            yield from swaps[-3:]
        yield op._replace(qubits=tuple(on))
    yield from reversed(swaps)
