"""exp(−i t A) over a whole space, as steps."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.mixers.swaps import partial_swap
from qwoa_compile.gates.mixers.walks import Walk, walk
from qwoa_compile.ir.schedule import Angle
from qwoa_compile.options import CircuitOptions


@dataclass(frozen=True)
class MixerPlan(ABC):
    n: int
    encoding: Encoding
    options: CircuitOptions

    @property
    @abstractmethod
    def ancillas(self) -> int: ...

    @abstractmethod
    def counts(self, t: Angle) -> Counts: ...

    @abstractmethod
    def steps(self, layer: int, t: Angle) -> Iterator[Step]: ...

    def error_bound(self, times: Sequence[float]) -> float:
        """A bound on the distance between the final state and the exact one, for layers with these times."""
        return 0.0

    def _ancillas(self, first: int, count: int) -> tuple[int, ...]:
        start = self.n * self.encoding.width + first
        return tuple(range(start, start + count))


class NoMixer(MixerPlan):
    """A space of one solution has nowhere to walk."""

    @property
    def ancillas(self) -> int:
        return 0

    def counts(self, t: Angle) -> Counts:
        return Counts()

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        return iter(())


class HammingPlan(MixerPlan):
    """The complete-graph walk on every register."""

    @cached_property
    def block(self) -> Walk:
        return walk(self.encoding, self.options.construction == "paper")

    @property
    def _needs(self) -> int:
        return self.block.width - self.encoding.width

    @property
    def _lanes(self) -> int:
        """How many registers walk at once."""
        return 1 if self._needs and self.options.optimize != "depth" else self.n

    @property
    def ancillas(self) -> int:
        return self._needs * self._lanes

    def counts(self, t: Angle) -> Counts:
        return self.block.counts().in_rounds(self.n, self.n // self._lanes)

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        parameters, needs, lanes = self.block.parameters(t), self._needs, self._lanes
        for variable in range(self.n):
            qubits = self.encoding.register(variable) + self._ancillas(variable % lanes * needs, needs)
            yield Step("mixer", layer, self.block, qubits, Claim("walk", (variable,), t), parameters)


def trotter_sequence(n: int, steps: int, order: int) -> list[tuple[int, int, float]]:
    """(i, j, share of the time) for each partial swap.

    Swaps are grouped by their larger index. Those groups commute, so error arises only inside each of them.
    """
    sweep = [(i, j) for j in range(n) for i in range(j)]
    sequence: list[tuple[int, int, float]] = []
    for i, j in (sweep if order == 1 else sweep + sweep[::-1]) * steps:
        earlier = sequence.pop()[2] if sequence and sequence[-1][:2] == (i, j) else 0.0
        sequence.append((i, j, earlier + 1 / (steps * order)))
    return sequence


class TrotterPlan(MixerPlan):
    """A product of partial register swaps, which never leaves the permutations."""

    @cached_property
    def block(self) -> Block:
        return partial_swap(self.encoding, self.options.construction == "paper")

    @property
    def ancillas(self) -> int:
        if self.block.width == 2 * self.encoding.width:
            return 0
        return self.n // 2 if self.options.optimize == "depth" else 1

    def counts(self, t: Angle) -> Counts:
        pairs, sweeps = math.comb(self.n, 2), self.options.trotter_steps * self.options.trotter_order
        swaps = sweeps * pairs if self.options.trotter_order == 1 and pairs > 1 else sweeps * (pairs - 1) + 1
        # Swap (i, j) can run in round i + j of its sweep.
        rounds = swaps if self.ancillas == 1 else min(swaps, sweeps * (2 * self.n - 3))
        return self.block.counts().in_rounds(swaps, rounds)

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        lanes, register = self.ancillas, self.encoding.register
        for i, j, share in trotter_sequence(self.n, self.options.trotter_steps, self.options.trotter_order):
            # Groups that share an ancilla are far enough apart to overlap little.
            qubits = register(i) + register(j) + (self._ancillas(j % lanes, 1) if lanes else ())
            yield Step("mixer", layer, self.block, qubits, Claim("swap", (i, j), t * share), (t * share,))

    def error_bound(self, times: Sequence[float]) -> float:
        """The commutator bound. A swap fails to commute only with the rest of its group, by √3 for each.

        Two swaps that share a register have ‖[S, S′]‖ = √3, and there are C(n, 3) such pairs within groups. The
        bounds for each order are those of Childs, Su, Tran, Wiebe and Zhu, arXiv 1912.08854.
        """
        steps, clashes = self.options.trotter_steps, math.comb(self.n, 3)
        if self.options.trotter_order == 1:
            bound = math.sqrt(3) / 2 * clashes * sum(t * t for t in times) / steps
        else:
            squares = clashes + 2 * math.comb(self.n, 4)
            bound = math.sqrt(3) * (squares / 6 + clashes / 12) * sum(abs(t) ** 3 for t in times) / steps**2
        return min(2.0, bound)
