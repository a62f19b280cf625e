"""How much of a circuit pytket may see at once, so that `verify` can still vouch for the result.

A circuit whose state vector can be simulated is merged into one stretch. A larger one is checked block by block, on
states with few amplitudes. pytket leaves qubits in whatever basis suits it, which would spread those states, so such a
circuit is cut into stretches on a few qubits each, at whose ends every qubit is back in its own basis.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from qwoa_backends.circuit.placed import Layout, Placed, Segment
from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import Counts, total
from qwoa_compile.gates.elements.ops import Op, bind

MAX_STATE_QUBITS = 24
_MAX_STATE_WORK = 2**32
"""Amplitudes × two-qubit gates."""
STRETCH_QUBITS = 8


def fits_state_vector(qubits: int, two_qubit_gates: int) -> bool:
    """Whether `verify` will simulate every amplitude of such a circuit."""
    return qubits <= MAX_STATE_QUBITS and two_qubit_gates * 2**qubits <= _MAX_STATE_WORK


@dataclass(frozen=True, eq=False)
class Merged(Block):
    """Steps that were optimised together, so that no gate belongs to any one of them."""

    steps: tuple[Step, ...]
    wires: int

    @property
    def width(self) -> int:
        return self.wires

    def ops(self) -> list[Op]:
        return [op for step in self.steps for op in step.ops()]

    def counts(self) -> Counts:
        return total(step.block.counts() for step in self.steps)


def merged(circuit: Placed, ops: list[Op], end: Layout) -> Placed:
    """The steps of `circuit` as one segment, which `ops` carry out."""
    wires = len(circuit.start)
    step = Step("custom", None, Merged(tuple(steps_of(circuit)), wires), tuple(range(wires)), Claim("custom"))
    return circuit._replace(segments=[Segment(step, ops, end)])


def is_merged(circuit: Placed) -> bool:
    return any(isinstance(segment.step.block, Merged) for segment in circuit.segments)


def steps_of(circuit: Placed) -> Iterator[Step]:
    """The steps that `circuit` was made from, merged or not."""
    for step, *_ in circuit.segments:
        yield from step.block.steps if isinstance(step.block, Merged) else (step,)


def as_one_stretch(circuit: Placed) -> Placed:
    return merged(circuit, [op for segment in with_numbers(circuit).segments for op in segment.ops], circuit.end)


def with_numbers(circuit: Placed, widest: int | None = None) -> Placed:
    """`circuit` with the slots filled in every block, or in those on at most `widest` qubits."""
    segments = [
        segment._replace(ops=bind(segment.ops, segment.step.parameters))
        if widest is None or segment.step.block.width <= widest
        else segment
        for segment in circuit.segments
    ]
    return circuit._replace(segments=segments)


def in_short_stretches(circuit: Placed) -> tuple[Placed, list[int]]:
    """`circuit`, which must move no qubit, with a segment for each stretch, and the segment that each was cut from."""
    stretches, origins = [], []
    for origin, (step, ops, layout, *_) in enumerate(circuit.segments):
        for run in _runs(ops):
            stretches.append(Segment(step, run, layout))
            origins.append(origin)
    return circuit._replace(segments=stretches), origins


def rejoined(circuit: Placed, origins: Sequence[int]) -> Placed:
    """The inverse of `in_short_stretches`: a segment for each step again."""
    segments = []
    for _, group in groupby(zip(origins, circuit.segments, strict=True), key=lambda pair: pair[0]):
        stretches = [stretch for _, stretch in group]
        segments.append(stretches[-1]._replace(ops=[op for stretch in stretches for op in stretch.ops]))
    return circuit._replace(segments=segments)


def _runs(ops: Sequence[Op]) -> Iterator[list[Op]]:
    run: list[Op] = []
    touched: set[int] = set()
    for op in ops:
        if len(touched.union(op.qubits)) > STRETCH_QUBITS:
            yield run
            run, touched = [], set()
        run.append(op)
        touched.update(op.qubits)
    yield run
