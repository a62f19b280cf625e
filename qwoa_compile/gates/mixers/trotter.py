"""The walk on a multiset as a product of partial swaps, which never leaves the arrangements."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.mixers.factors import MixerPlan
from qwoa_compile.gates.mixers.sequence import trotter_swaps
from qwoa_compile.gates.mixers.swaps import BinarySwap, Exchange, SingleTurnSwap, partial_swap
from qwoa_compile.ir.schedule import Angle
from qwoa_compile.ir.spaces import Multiset


@dataclass(frozen=True)
class TrotterPlan(MixerPlan):
    """In one-hot, it serves distinct values only, unless the construction is the paper's."""

    repeats: tuple[int, ...] = ()
    """How many times each value appears. It is empty for permutations."""
    hosted: bool = False
    """Whether it runs inside one-hot registers, where each has ancillas to spare."""

    @property
    def _on_bits(self) -> bool:
        return self.encoding.k == 2 and self.n > 2

    @cached_property
    def block(self) -> Block:
        k, paper = self.encoding.k, self.options.construction == "paper"
        if self._on_bits:
            return Exchange()
        if paper or self.encoding.one_hot or k == 2:
            return partial_swap(self.encoding, paper)
        bits, budget = self.encoding.width, self.options.ancillas
        room = min(bits, k - bits if self.hosted else bits if budget is None else budget)
        if self.options.optimize == "t" and room:
            return SingleTurnSwap(bits, room)
        return BinarySwap(k, top_repeats=bool(self.repeats) and self.repeats[-1] > 1)

    @property
    def _needs(self) -> int:
        return self.block.width - 2 * self.encoding.width

    @property
    def _lanes(self) -> int:
        """The swaps (i, j) of one j share ancillas, and so does every j this far apart."""
        return self.n if self.hosted else self._lanes_for(self._needs, self.n // 2)

    @property
    def ancillas(self) -> int:
        return self._needs * self._lanes

    @cached_property
    def _rounds(self) -> int:
        """Of one sweep. The swaps of one j take j rounds, and start after those of j − 1, once their lane is free."""
        n, lanes = self.n, self._lanes
        if self._on_bits:
            return n
        if lanes >= n // 2:
            return 2 * n - 3
        starts = [-1]
        for j in range(1, n):
            starts.append(max(starts[-1] + 1, starts[j - lanes] + j - lanes if j > lanes else 0))
        return starts[-1] + n - 1

    def counts(self, t: Angle) -> Counts:
        pairs, sweeps = math.comb(self.n, 2), self.options.trotter_steps * self.options.trotter_order
        swaps = sweeps * pairs if self.options.trotter_order == 1 and pairs > 1 else sweeps * (pairs - 1) + 1
        return self.block.counts().in_rounds(swaps, min(swaps, sweeps * self._rounds))

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        needs, lanes, register = self._needs, self._lanes, self.encoding.register
        factor = Multiset(range(self.n), self.repeats or (1,) * self.n)
        for i, j, share, _ in trotter_swaps(factor, self.options.trotter_steps, self.options.trotter_order):
            qubits = register(i) + register(j) + self._ancillas(j % lanes * needs, needs)
            yield Step("mixer", layer, self.block, qubits, Claim("swap", (i, j), t * share), (t * share,))

    def error_bound(self, times: Sequence[float]) -> float:
        """The commutator bounds of Childs, Su, Tran, Wiebe and Zhu, arXiv 1912.08854, summed over triples of variables.

        A whole swap fails to commute only with the rest of its group, by ‖[S, S′]‖ = √3, which is once in each triple.
        On bits, a triple's first pair fails to commute with the other two by √2, and they with each other by 1. Such a
        commutator meets 3n − 6 pairs.
        """
        steps, triples = self.options.trotter_steps, math.comb(self.n, 3)
        norm = 1 + math.sqrt(2) if self._on_bits else math.sqrt(3)
        if self.options.trotter_order == 1:
            bound = norm / 2 * triples * sum(t * t for t in times) / steps
        else:
            nested = triples * (3 * self.n - 6) if self._on_bits else triples + 2 * math.comb(self.n, 4)
            bound = norm * (nested / 6 + triples / 12) * sum(abs(t) ** 3 for t in times) / steps**2
        return min(2.0, bound)
