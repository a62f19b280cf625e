"""The equal superposition over a space, as a list of blocks.

Permutations grow one register at a time. Each stage gives every permutation of s − 1 exactly s successors, all with
one amplitude, and leaves its ancillas at zero.
"""

from dataclasses import dataclass
from functools import cached_property

from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import Counts, total
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.preparation import paper_permutations, permutations
from qwoa_compile.gates.preparation.superposition import uniform
from qwoa_compile.ir.spaces import Multiset, Space, Variables


@dataclass(frozen=True)
class Preparation:
    """`stages` act on the first registers, a growing number of them. `each` then acts on every register.

    With `converted`, the stages build binary codes inside one-hot registers, and `each` converts them.
    """

    n: int
    encoding: Encoding
    stages: tuple[permutations.Insertion, ...] = ()
    each: Block | None = None
    converted: bool = False

    @cached_property
    def ancillas(self) -> int:
        return 0 if self.converted else max((stage.ancillas for stage in self.stages), default=0)

    def counts(self) -> Counts:
        last = self.each.counts().in_rounds(self.n) if self.each else Counts()
        return total(stage.counts() for stage in self.stages) + last

    def steps(self) -> list[Step]:
        registers = [self.encoding.register(variable) for variable in range(self.n)]
        held, spare = registers, [self.n * self.encoding.width + ancilla for ancilla in range(self.ancillas)]
        if self.converted:
            held = [tuple(register[2**bit] for bit in range((self.n - 1).bit_length())) for register in registers]
            spare = [q for register in registers[:2] for place, q in enumerate(register) if place.bit_count() != 1]
        steps = []
        for stage in self.stages:
            qubits = [q for register in held[: stage.size] for q in register[: stage.bits]] + spare[: stage.ancillas]
            steps.append(Step("preparation", None, stage, tuple(qubits), Claim("spread", branches=stage.size)))
        if self.each:
            claim = Claim("spread", branches=1 if self.stages else self.encoding.k)
            steps += [Step("preparation", None, self.each, register, claim) for register in registers]
        return steps


def preparation(space: Space, encoding: Encoding, paper: bool = False) -> Preparation:
    """The paper's construction, or the one with the fewest two-qubit gates."""
    match space.factors:
        case (Variables(),) | (Multiset(counts=(1,)),):
            return Preparation(space.n, encoding, each=uniform(encoding, paper))
        case (Multiset(counts=counts),) if set(counts) == {1}:
            return _permutations(space.n, encoding, paper)
    raise NotImplementedError(f"{space!r} has no preparation.")


def _permutations(n: int, encoding: Encoding, paper: bool) -> Preparation:
    if paper and encoding.one_hot:
        return Preparation(n, encoding, tuple(map(paper_permutations.OneHotShift, range(1, n + 1))))
    if paper:
        return Preparation(n, encoding, tuple(map(paper_permutations.BinaryShift, range(2, n + 1))))
    if not encoding.one_hot:
        return Preparation(n, encoding, tuple(map(permutations.BinaryInsertion, range(2, n + 1))))
    return min(direct_one_hot(n), converted_one_hot(n), key=lambda option: option.counts().two_qubit)


def direct_one_hot(n: int) -> Preparation:
    """One-hot permutations of n ≥ 2 in O(n³) gates, with the smaller constant."""
    stages = tuple(map(permutations.OneHotInsertion, range(2, n + 1)))
    return Preparation(n, Encoding("one-hot", n), stages, permutations.FillValueZero(n))


def converted_one_hot(n: int) -> Preparation:
    """One-hot permutations of n ≥ 2 in O(n² log n) gates, by way of binary."""
    stages = tuple(map(permutations.BinaryInsertion, range(2, n + 1)))
    return Preparation(n, Encoding("one-hot", n), stages, permutations.BinaryToOneHot(n), converted=True)
