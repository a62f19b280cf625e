"""Exact depths, by streaming each block's qubit pairs without building the circuit."""

from collections.abc import Sequence
from typing import NamedTuple

from qwoa_compile.gates.elements.block import Block, Step
from qwoa_compile.gates.elements.counts import depths, rotation_depth
from qwoa_compile.gates.elements.ops import ROTATIONS, Op, expand, place
from qwoa_compile.gates.plan import Lowered

# About two seconds each. Listing a gate costs some ten times as much as streaming it.
_MAX_LISTED = 150_000
_MAX_STREAMED = 2_000_000


class Depths(NamedTuple):
    depth: int
    two_qubit_depth: int
    rotation_depth: int


class _Listing(NamedTuple):
    gates: list[tuple[int, ...]]
    """The qubits of each one-qubit gate and CX."""
    ops: list[Op]
    """The unexpanded operations that bear on the rotation depth: rotations, and whatever joins qubits."""


class DepthMeter:
    """Lists each distinct block once, and reuses that list wherever the block recurs."""

    def __init__(self) -> None:
        self._listed: dict[Block, _Listing] = {}
        self._placed: dict[tuple[Block, tuple[int, ...]], _Listing] = {}

    def __call__(self, steps: Sequence[Step]) -> Depths:
        parts = [self._listing(step.block, step.qubits) for step in steps]
        turns = rotation_depth(op for part in parts for op in part.ops)
        return Depths(*depths(gate for part in parts for gate in part.gates), turns)

    def _listing(self, block: Block, qubits: tuple[int, ...]) -> _Listing:
        if block not in self._listed:
            ops = block.ops()
            relevant = [op for op in ops if len(op.qubits) > 1 or op.name in ROTATIONS]
            self._listed[block] = _Listing([op.qubits for op in expand(ops)], relevant)
        listed = self._listed[block]
        if qubits == tuple(range(len(qubits))):
            return listed
        if (block, qubits) not in self._placed:
            gates = [tuple([qubits[q] for q in gate]) for gate in listed.gates]
            self._placed[block, qubits] = _Listing(gates, list(place(listed.ops, qubits)))
        return self._placed[block, qubits]


def is_cheap_to_measure(lowered: Lowered) -> bool:
    listed = lowered.preparation_counts.gates + lowered.phase_counts.gates
    return listed <= _MAX_LISTED and lowered.counts().gates <= _MAX_STREAMED
