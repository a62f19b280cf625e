"""Exact depths, by streaming each block's qubit pairs without building the circuit."""

from collections.abc import Iterable

from qwoa_compile.gates.elements.block import Block, Step
from qwoa_compile.gates.elements.counts import depths
from qwoa_compile.gates.elements.ops import expand
from qwoa_compile.gates.plan import Lowered

# About two seconds each. Listing a gate costs some ten times as much as streaming it.
_MAX_LISTED = 150_000
_MAX_STREAMED = 2_000_000


class DepthMeter:
    """Lists each distinct block once, and reuses that list wherever the block recurs."""

    def __init__(self) -> None:
        self._listed: dict[Block, list[tuple[int, ...]]] = {}
        self._placed: dict[tuple[Block, tuple[int, ...]], list[tuple[int, ...]]] = {}

    def __call__(self, steps: Iterable[Step]) -> tuple[int, int]:
        """The depth and the two-qubit depth."""
        return depths(gate for step in steps for gate in self._gates(step.block, step.qubits))

    def _gates(self, block: Block, qubits: tuple[int, ...]) -> list[tuple[int, ...]]:
        if block not in self._listed:
            self._listed[block] = [op.qubits for op in expand(block.ops())]
        if (block, qubits) not in self._placed:
            self._placed[block, qubits] = [tuple([qubits[q] for q in gate]) for gate in self._listed[block]]
        return self._placed[block, qubits]


def is_cheap_to_measure(lowered: Lowered) -> bool:
    listed = lowered.preparation_counts.gates + lowered.phase_counts.gates
    return listed <= _MAX_LISTED and lowered.counts().gates <= _MAX_STREAMED
