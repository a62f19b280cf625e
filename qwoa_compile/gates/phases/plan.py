"""exp(−i a f) for a whole objective f, as blocks."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from weakref import WeakValueDictionary

from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import Counts, total
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.phases.table_phase import TablePhase
from qwoa_compile.gates.phases.tally_phase import TallyPhase
from qwoa_compile.gates.phases.tally_terms import split_terms
from qwoa_compile.ir.objective import Term
from qwoa_compile.ir.schedule import Angle
from qwoa_compile.ir.spaces import Space


@dataclass(frozen=True)
class PhasePlan:
    """One block for the plain tables, and one for each group of terms that share tallies. All start at qubit 0."""

    space: Space
    encoding: Encoding
    terms: tuple[Term, ...]

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        plain, groups = split_terms(self.terms)
        tables = [TablePhase(self.space, self.encoding, plain)] if plain else []
        return (*tables, *(TallyPhase(self.space.n, self.encoding, group) for group in groups))

    @cached_property
    def width(self) -> int:
        return max([self.space.n * self.encoding.width, *(block.width for block in self.blocks)])

    @cached_property
    def counts(self) -> Counts:
        return total(block.counts() for block in self.blocks)

    def steps(self, layer: int, angle: Angle) -> Iterator[Step]:
        for block in self.blocks:
            yield Step("phase", layer, block, tuple(range(block.width)), Claim("phase"), (angle,))


_in_use: WeakValueDictionary[tuple[Space, Encoding, tuple[Term, ...]], PhasePlan] = WeakValueDictionary()


def phase_plan(space: Space, encoding: Encoding, terms: tuple[Term, ...]) -> PhasePlan:
    """Planning is slow and does not depend on the angle, so the gates of all layers share one plan."""
    return _in_use.setdefault((space, encoding, terms), PhasePlan(space, encoding, terms))
