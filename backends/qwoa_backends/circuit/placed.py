"""A circuit between routing and the rebase, step by step, which is the form that `verify` can follow."""

from typing import NamedTuple

from qwoa_backends.circuit.source import Source
from qwoa_compile.gates.elements.block import Step
from qwoa_compile.gates.elements.ops import Op

Layout = tuple[int, ...]
"""Where each qubit of the lowered circuit stands."""


class Segment(NamedTuple):
    """A step as optimised and routed, and the layout after it. Slots refer to the step's parameters."""

    step: Step
    ops: list[Op]
    layout: Layout


class Placed(NamedTuple):
    """A whole circuit in one-qubit gates, cx and zz, before its rebase."""

    start: Layout
    segments: list[Segment]
    source: Source | None = None
    """Set once the circuit is finished."""

    @property
    def end(self) -> Layout:
        return self.segments[-1].layout if self.segments else self.start
