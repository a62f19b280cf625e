"""The hypercube's walk for fault tolerance, by Hamming-weight phasing (Gidney, arXiv 1709.06648).

Between Hadamard gates, exp(−i t Σ X) depends only on how many bits are 1. So m bits are added up in place, for fewer
than m ANDs, and only the log₂ m bits of their sum are turned.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from qwoa_compile.gates.arithmetic.adders import count_ones, counting_counts
from qwoa_compile.gates.arithmetic.piece import TemporaryAnds
from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import CLIFFORD, ROTATION, Counts, total
from qwoa_compile.gates.elements.ops import Op, gate, inverse, rotation
from qwoa_compile.gates.mixers.factors import MixerPlan
from qwoa_compile.ir.schedule import Angle
from qwoa_compile.options import FAULT_TOLERANT_ANCILLAS, STATE_VECTOR_QUBITS, CircuitOptions


def counting_budget(n: int, options: CircuitOptions) -> int:
    """The ancillas that n binary bits may be counted in. It is 0 where they are turned one by one."""
    if options.optimize != "t" or options.construction == "paper" or options.encoding != "binary" or n < 3:
        return 0
    return FAULT_TOLERANT_ANCILLAS * (n > STATE_VECTOR_QUBITS) if options.ancillas is None else options.ancillas


def batch_size(n: int, budget: int) -> int:
    """All n bits if their carries fit in `budget`, and otherwise the most that fill every bit of a sum."""
    if n - n.bit_count() <= budget:
        return n
    return max(size for bits in range(1, n.bit_length()) if (size := 2**bits - 1) - bits <= budget)


@dataclass(frozen=True)
class Hadamard(Block):
    @property
    def width(self) -> int:
        return 1

    def ops(self) -> list[Op]:
        return [gate("h", 0)]

    def counts(self) -> Counts:
        return CLIFFORD


@dataclass(frozen=True)
class CountedTurns(Block):
    """exp(−i t Σ Z) on `bits` qubits, for the step's one parameter t. Their carries follow them."""

    bits: int

    @property
    def width(self) -> int:
        return 2 * self.bits - self.bits.bit_count()

    def ops(self) -> list[Op]:
        adding, weight = count_ones(range(self.bits), count(self.bits))
        turns = [rotation("rz", qubit, 2.0 * 2**place, 0) for place, qubit in enumerate(weight)]
        return adding + turns + inverse(adding)

    def counts(self) -> Counts:
        return counting_counts(self.bits) * 2 + ROTATION.in_rounds(self.bits.bit_length())


class CountedPlan(MixerPlan):
    """The walk on n binary bits, in batches that share their ancillas."""

    @cached_property
    def _batches(self) -> dict[int, int]:
        """How many there are of each size. Counting two bits saves no rotation."""
        size = batch_size(self.n, counting_budget(self.n, self.options))
        full, rest = divmod(self.n, size)
        return {size: full} | ({rest: 1} if rest > 2 else {1: rest})

    @property
    def ancillas(self) -> int:
        return max(CountedTurns(size).width - size for size in self._batches)

    def counts(self, t: Angle) -> Counts:
        turns = (TemporaryAnds(CountedTurns(size)).counts() * times for size, times in self._batches.items())
        return CLIFFORD.in_rounds(2 * self.n, 2) + total(turns)

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        frame, start = [Step("mixer", layer, Hadamard(), (q,), Claim("hadamard", (q,))) for q in range(self.n)], 0
        yield from frame
        for size in (size for size, times in self._batches.items() for _ in range(times)):
            block, bits = TemporaryAnds(CountedTurns(size)), tuple(range(start, start + size))
            yield Step(
                "mixer", layer, block, bits + self._ancillas(0, block.width - size), Claim("turns", bits, t), (t,)
            )
            start += size
        yield from frame
