"""The equal superposition over a space, as a list of blocks.

Each factor is prepared on its own. A multiset grows in stages, each of which adds registers, gives every arrangement so
far the same number of successors with one amplitude, and leaves its ancillas at zero.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Protocol

from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import Counts, staggered, total
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.layout import ancillas_outside, factor_qubits, inside_one_hot, moved
from qwoa_compile.gates.preparation import paper_permutations, permutations
from qwoa_compile.gates.preparation.conversion import ToOneHot
from qwoa_compile.gates.preparation.multisets import multiset_stages
from qwoa_compile.gates.preparation.superposition import uniform
from qwoa_compile.ir.spaces import Multiset, Space, Variables


class Growth(Protocol):
    """One stage of a multiset's preparation."""

    @property
    def ancillas(self) -> int: ...

    def counts(self) -> Counts: ...

    def steps(self, registers: Sequence[Sequence[int]], spare: Sequence[int]) -> Iterator[Step]: ...


@dataclass(frozen=True)
class FactorPreparation:
    """`stages` act on the first of n registers, a growing number of them. `each` then acts on every register.

    With `converted`, the stages build binary codes inside one-hot registers, and `each` converts them.
    """

    n: int
    encoding: Encoding
    stages: tuple[Growth, ...] = ()
    each: Block | None = None
    converted: bool = False

    @cached_property
    def _spare(self) -> int:
        return max((stage.ancillas for stage in self.stages), default=0)

    @property
    def ancillas(self) -> int:
        return ancillas_outside(self.n, self.encoding.k, self._spare) if self.converted else self._spare

    def counts(self) -> Counts:
        last = self.each.counts().in_rounds(self.n) if self.each else Counts()
        return total(stage.counts() for stage in self.stages) + last

    def steps(self) -> list[Step]:
        held = Encoding("binary", self.encoding.k) if self.converted else self.encoding
        registers, first = [held.register(variable) for variable in range(self.n)], held.qubits(self.n)
        steps = [step for stage in self.stages for step in stage.steps(registers, range(first, first + self._spare))]
        if self.converted:
            steps = list(moved(steps, inside_one_hot(self.n, held.k, self._spare)))
        if self.each:
            claim = Claim("spread", branches=1 if self.stages else self.encoding.k)
            steps += [Step("preparation", None, self.each, self.encoding.register(v), claim) for v in range(self.n)]
        return steps


@dataclass(frozen=True)
class Preparation:
    """A preparation for each factor of a space. Those that need ancillas share them, and so take turns."""

    space: Space
    encoding: Encoding
    parts: tuple[FactorPreparation, ...]

    @cached_property
    def ancillas(self) -> int:
        return max(part.ancillas for part in self.parts)

    def counts(self) -> Counts:
        each = {part: part.counts() for part in set(self.parts)}
        return staggered(((-1 if part.ancillas else place,), each[part]) for place, part in enumerate(self.parts))

    def steps(self) -> list[Step]:
        steps: list[Step] = []
        for factor, part in zip(self.space.factors, self.parts, strict=True):
            qubits = factor_qubits(self.encoding, factor.variables, self.encoding.qubits(self.space.n), part.ancillas)
            steps += moved(part.steps(), qubits)
        return steps


def preparation(space: Space, encoding: Encoding, paper: bool = False) -> Preparation:
    """The paper's construction where it has one, or the one with the fewest two-qubit gates."""
    parts = (_prepared(factor, Encoding(encoding.name, factor.k), paper) for factor in space.factors)
    return Preparation(space, encoding, tuple(parts))


def _prepared(factor: Variables | Multiset, encoding: Encoding, paper: bool) -> FactorPreparation:
    n = len(factor.variables)
    if isinstance(factor, Variables) or factor.k == 1:
        return FactorPreparation(n, encoding, each=uniform(encoding, paper))
    if set(factor.counts) == {1}:
        return _permutations(n, encoding, paper)
    if encoding.one_hot and factor.k - factor.counts.count(0) > 2:
        return FactorPreparation(n, encoding, multiset_stages(factor.counts, False), ToOneHot(factor.k), converted=True)
    return FactorPreparation(n, encoding, multiset_stages(factor.counts, encoding.one_hot))


@lru_cache(maxsize=64)
def _permutations(n: int, encoding: Encoding, paper: bool) -> FactorPreparation:
    if paper and encoding.one_hot:
        return FactorPreparation(n, encoding, tuple(map(paper_permutations.OneHotShift, range(1, n + 1))))
    if paper:
        return FactorPreparation(n, encoding, tuple(map(paper_permutations.BinaryShift, range(2, n + 1))))
    if not encoding.one_hot:
        return FactorPreparation(n, encoding, tuple(map(permutations.BinaryInsertion, range(2, n + 1))))
    return min(direct_one_hot(n), converted_one_hot(n), key=lambda option: option.counts().two_qubit)


def direct_one_hot(n: int) -> FactorPreparation:
    """One-hot permutations of n ≥ 2 in O(n³) gates, with the smaller constant."""
    stages = tuple(map(permutations.OneHotInsertion, range(2, n + 1)))
    return FactorPreparation(n, Encoding("one-hot", n), stages, permutations.FillValueZero(n))


def converted_one_hot(n: int) -> FactorPreparation:
    """One-hot permutations of n ≥ 2 in O(n² log n) gates, by way of binary."""
    stages = tuple(map(permutations.BinaryInsertion, range(2, n + 1)))
    return FactorPreparation(n, Encoding("one-hot", n), stages, ToOneHot(n), converted=True)
