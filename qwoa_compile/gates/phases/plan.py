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
from qwoa_compile.options import CircuitOptions, Goal


@dataclass(frozen=True)
class PhasePlan:
    """One block for the plain tables, and one for each group of terms that share tallies. All start at qubit 0."""

    space: Space
    encoding: Encoding
    terms: tuple[Term, ...]
    optimize: Goal = "balanced"
    ancillas: int | None = None
    tolerance: float = 0.0
    """How far from f the function in the phase may be."""

    @property
    def rounding(self) -> float:
        """A bound on how far from f, up to a constant, the function in the phase is."""
        return 0.0

    def budgets(self) -> list[int]:
        """The numbers of ancillas, ascending from the least, at each of which the phase gets better for its goal."""
        return [self.width - self.encoding.qubits(self.space.n)]

    @cached_property
    def blocks(self) -> tuple[Block, ...]:
        plain, groups = split_terms(self.terms)
        tables = [TablePhase(self.space, self.encoding, plain)] if plain else []
        return (*tables, *(TallyPhase(self.space.n, self.encoding, group) for group in groups))

    @cached_property
    def width(self) -> int:
        return max([self.encoding.qubits(self.space.n), *(block.width for block in self.blocks)])

    @cached_property
    def counts(self) -> Counts:
        return total(block.counts() for block in self.blocks)

    def steps(self, layer: int, angle: Angle) -> Iterator[Step]:
        for block in self.blocks:
            yield Step("phase", layer, block, tuple(range(block.width)), Claim("phase"), (angle,))


_in_use: WeakValueDictionary[tuple[object, ...], PhasePlan] = WeakValueDictionary()


def phase_plan(
    space: Space,
    encoding: Encoding,
    terms: tuple[Term, ...],
    options: CircuitOptions | None = None,
    total_angle: float = 0.0,
) -> PhasePlan:
    """Planning is slow and does not depend on the angle, so the gates of all layers share one plan.

    `total_angle` is Σ|a| over the layers, or 0 if it is unknown. An error δ in f moves the state by at most δ·Σ|a|.
    """
    options = options or CircuitOptions()
    tolerance = options.rounding / total_angle if options.rounding and total_angle else 0.0
    key = (space, encoding, terms, options.optimize, options.ancillas, tolerance)
    return _in_use.setdefault(key, PhasePlan(*key))
