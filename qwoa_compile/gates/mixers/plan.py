"""The mixer of a whole space: the best plan for each factor, side by side.

The adjacency matrix of a Cartesian product is the sum of its factors', which commute.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from qwoa_compile.gates.elements.block import Step
from qwoa_compile.gates.elements.counts import Counts, Size, staggered
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.layout import factor_qubits, moved
from qwoa_compile.gates.mixers.counted import CountedPlan, counting_budget
from qwoa_compile.gates.mixers.factors import ChoicePlan, HammingPlan, InBinary, MixerPlan, NoMixer
from qwoa_compile.gates.mixers.lcu import LcuPlan
from qwoa_compile.gates.mixers.trotter import TrotterPlan
from qwoa_compile.ir.schedule import Angle
from qwoa_compile.ir.spaces import Multiset, Space, Variables
from qwoa_compile.options import CircuitOptions, Goal


class Part(NamedTuple):
    factor: Variables | Multiset
    plan: MixerPlan
    first_ancilla: int
    """Counted among the ancillas."""


@dataclass(frozen=True)
class ProductPlan(MixerPlan):
    """The factors that move. Those whose ancillas start at the same qubit take turns."""

    parts: tuple[Part, ...]

    @cached_property
    def ancillas(self) -> int:
        return max(part.first_ancilla + part.plan.ancillas for part in self.parts)

    @property
    def grows_with_time(self) -> bool:
        return any(part.plan.grows_with_time for part in self.parts)

    def qubits_of(self, part: Part) -> list[int]:
        first = self.encoding.qubits(self.n) + part.first_ancilla
        return factor_qubits(self.encoding, part.factor.variables, first, part.plan.ancillas)

    def error_bound(self, times: Sequence[float]) -> float:
        bounds = (plan.error_bound([t * factor.time_scale for t in times]) for factor, plan, _ in self.parts)
        return min(2.0, sum(bounds))

    def counts(self, t: Angle) -> Counts:
        kinds = {(plan, factor.time_scale) for factor, plan, _ in self.parts}
        each = {(plan, scale): plan.counts(t * scale) for plan, scale in kinds}
        return staggered(
            ((-1 - first if plan.ancillas else place,), each[plan, factor.time_scale])
            for place, (factor, plan, first) in enumerate(self.parts)
        )

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        for part in self.parts:
            steps = part.plan.steps(layer, t * part.factor.time_scale)
            yield from moved(steps, self.qubits_of(part), part.factor.variables.start)


def mixer_plan(space: Space, encoding: Encoding, options: CircuitOptions, layers: int = 1) -> MixerPlan:
    """The mixer for one of a program's `layers`."""
    moving = [factor for factor in space.factors if factor.degree]
    if not moving:
        return NoMixer(space.n, encoding, options)
    shares = error_shares(space, layers)
    plans = [
        _hamming_plan(len(f.variables), Encoding(encoding.name, f.k), options)
        if isinstance(f, Variables)
        else multiset_plan(f.counts, Encoding(encoding.name, f.k), options, shares)
        for f in moving
    ]
    if len(space.factors) == 1 and moving[0].time_scale == 1:
        return plans[0]
    fits = options.ancillas is None or sum(plan.ancillas for plan in plans) <= options.ancillas
    parts, first = [], 0
    for factor, plan in zip(moving, plans, strict=True):
        parts.append(Part(factor, plan, first))
        first += plan.ancillas if options.optimize == "depth" and fits else 0
    return ProductPlan(space.n, encoding, options, tuple(parts))


def error_shares(space: Space, layers: int) -> int:
    """How many lcu mixers share a program's epsilon: one in each layer for each factor that has no exact walk."""
    return layers * max(1, sum(not factor.has_exact_mixer for factor in space.factors))


@lru_cache(maxsize=256)
def _hamming_plan(n: int, encoding: Encoding, options: CircuitOptions) -> MixerPlan:
    counted = encoding.k == 2 and counting_budget(n, options)
    return (CountedPlan if counted else HammingPlan)(n, encoding, options)


def multiset_plan(counts: tuple[int, ...], encoding: Encoding, options: CircuitOptions, shares: int) -> MixerPlan:
    """One-hot registers go through binary where that is better for the goal, or where equal values leave no choice."""
    n, paper = sum(counts), options.construction == "paper"
    exact, repeats = Multiset(range(n), counts).has_exact_mixer, () if set(counts) == {1} else counts
    lcu = options.mixer == "lcu" and not exact

    def plan(held: Encoding) -> MixerPlan:
        if lcu:
            return LcuPlan(n, held, options, shares)
        if exact and n > 2:
            return ChoicePlan(n, held, options, counts.index(1))
        return TrotterPlan(n, held, options, repeats, hosted=held != encoding)

    if not encoding.one_hot:
        return plan(encoding)
    direct, converted = plan(encoding), InBinary(n, encoding, options, plan(Encoding("binary", encoding.k)))
    if max(counts) > 1 and (lcu or encoding.k == 2 or not paper):
        return converted
    if lcu and options.ancillas is not None and direct.ancillas > options.ancillas:
        return converted
    if paper:
        return direct
    if encoding.k == 2:  # One swap of two bits is both smaller and shallower.
        return converted
    # The lcu mixer is judged at its shortest, where converting saves least.
    plain, inner = (p.counts_at(1) if isinstance(p, LcuPlan) else p.counts(0.0) for p in (direct, converted.inner))
    return converted if conversion_gain(plain, inner + converted.conversion_counts, options.optimize) > 0 else direct


def conversion_gain(direct: Counts, converted: Counts, goal: Goal) -> Size:
    """Positive where converting is better for the goal.

    For the fewest gates it must save a fifth of the CX, as smaller savings are lost in routing. For balance it must
    save half, as the converted mixer is about twice as deep.
    """
    if goal == "t":
        return direct.t_cost() - converted.t_cost()
    if goal == "depth":
        return direct.two_qubit_depth - converted.two_qubit_depth
    if goal == "balanced":
        return direct.two_qubit - 2 * converted.two_qubit
    return 4 * direct.two_qubit - 5 * converted.two_qubit
