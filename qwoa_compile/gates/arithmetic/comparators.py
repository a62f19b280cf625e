"""Whether the number in a register is at least a constant."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise
from typing import NamedTuple

from qwoa_compile.gates.elements.counts import RCCX, Counts, measure
from qwoa_compile.gates.elements.ops import AND, OR, Op, Toffoli, cx, rccx


@dataclass(frozen=True)
class Comparator:
    """Whether the number in `bits` is at least the constant `bound`, by a ripple of ANDs and ORs from `first` up."""

    bits: Sequence[int]
    bound: int
    first: int

    @property
    def _start(self) -> int:
        """Bits below the bound's lowest 1 cannot matter."""
        return (self.bound & -self.bound).bit_length() - 1

    @property
    def ancillas(self) -> int:
        return len(self.bits) - 1 - self._start

    @property
    def flag(self) -> int:
        return self.first + self.ancillas - 1 if self.ancillas else self.bits[-1]

    @property
    def qubits(self) -> Sequence[int]:
        return [*self.bits, *range(self.first, self.first + self.ancillas)]

    def ops(self) -> list[Op]:
        carries = [self.bits[self._start], *range(self.first, self.first + self.ancillas)]
        ops = []
        for place, (carry, into) in enumerate(pairwise(carries), self._start + 1):
            # Where the bound has a 1, this bit and the lower ones must both reach it. Where it has a 0, either will do.
            ops.append(rccx(self.bits[place], carry, into, AND if self.bound >> place & 1 else OR))
        return ops

    def counts(self) -> Counts:
        return RCCX * self.ancillas


class _Run(NamedTuple):
    """How a run of bits compares with the bound's. A run that includes the lowest bit has only "at least"."""

    greater: int | None
    """None where the bound has only ones."""
    equal: int | None
    equal_is_negated: bool = False


class TreeComparator(Comparator):
    """The same in logarithmic depth, for up to twice the ANDs: neighbouring runs of bits are merged in pairs.

    Two runs are greater than the bound if the upper is, or if it is equal and the lower is greater. The two cases
    exclude each other, so a CX adds them.
    """

    @cached_property
    def _merges(self) -> list[Op]:
        runs = [_Run(self.bits[self._start], None)]
        for place, bit in enumerate(self.bits[self._start + 1 :], self._start + 1):
            runs.append(_Run(None, bit) if self.bound >> place & 1 else _Run(bit, bit, equal_is_negated=True))
        ops, clean = [], count(self.first)

        def merged(lower: _Run, upper: _Run) -> _Run:
            assert upper.equal is not None
            greater, equal = upper.greater, None
            if lower.greater is not None:
                greater = next(clean)
                ops.append(rccx(upper.equal, lower.greater, greater, Toffoli(upper.equal_is_negated)))
                if upper.greater is not None:
                    ops.append(cx(upper.greater, greater))
            if lower.equal is not None:
                equal = next(clean)
                ops.append(
                    rccx(upper.equal, lower.equal, equal, Toffoli(upper.equal_is_negated, lower.equal_is_negated))
                )
            return _Run(greater, equal)

        while len(runs) > 1:
            runs = [*map(merged, runs[::2], runs[1::2]), *runs[len(runs) // 2 * 2 :]]
        return ops

    @property
    def ancillas(self) -> int:
        return sum(op.name == "rccx" for op in self._merges)

    def ops(self) -> list[Op]:
        return list(self._merges)

    def counts(self) -> Counts:
        return measure(self._merges)
