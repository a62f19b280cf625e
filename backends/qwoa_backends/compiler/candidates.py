"""The circuits that compete at each optimisation level. Every level also enters those of the levels below it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from qwoa_backends.circuit.placed import Placed
from qwoa_backends.compiler.from_cirq import Job
from qwoa_backends.compiler.passes.blocks import assemble, cleaned, literal, optimised, resynthesised
from qwoa_backends.compiler.passes.phases import quadratic_phase
from qwoa_backends.compiler.passes.settings import Settings, efforts
from qwoa_backends.compiler.passes.synthesis import Synthesis
from qwoa_backends.targets.target import Target
from qwoa_compile.errors import InputError
from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.parities import Polynomial
from qwoa_compile.limits import MAX_ROUTED_GATES
from qwoa_compile.options import Goal
from qwoa_compile.progress import Progress

if TYPE_CHECKING:
    from qwoa_backends.compiler.routing.chip import Chip

_TKET_ROUTED_GATES = 200
"""The largest circuit that pytket routes too, at an effort of 1."""
_MARGINS = {"gates": 1.25, "depth": 3.0}
"""How much costlier than the cheapest a circuit can look, and still turn out the best."""


class Candidate(NamedTuple):
    cost: float
    """Its two-qubit gates, weighted by their errors."""
    write: Callable[[], Placed]


class _RepeatedPhase(NamedTuple):
    """A phase of two-qubit terms that every layer applies to the same wires."""

    block: Block
    polynomial: Polynomial
    uses: int


def candidates(job: Job, target: Target, level: int, seed: int, progress: Progress) -> Iterator[Placed]:
    """The circuits worth rebasing, the longest search first. Writing one out is slow, so plain losers are dropped."""
    native_zz = target.has_zz and target.edges is None
    goal: Goal = "depth" if job.options.optimize == "depth" else "gates"
    keeps_t_gates = job.options.optimize == "t"
    searches = [Settings(native_zz, goal, effort, seed, job.stays_encoded, keeps_t_gates) for effort in efforts(level)]
    search = _Search(job, literal(job.steps, native_zz), searches, progress)
    found = list(search.all_to_all(target) if target.edges is None else search.routed(target, seed))
    lowest = min(candidate.cost for candidate in found)
    if target.edges is not None and lowest > MAX_ROUTED_GATES:
        raise InputError(
            f"On {target.name} the circuit takes over {MAX_ROUTED_GATES:,} two-qubit gates, which is past the limit. "
            "Use fewer layers or an all-to-all target. `count()` takes a circuit of any size."
        )
    return (candidate.write() for candidate in reversed(found) if candidate.cost <= _MARGINS[goal] * lowest)


@dataclass(frozen=True)
class _Search:
    job: Job
    plain: Mapping[Block, Synthesis]
    searches: Sequence[Settings]
    progress: Progress

    def all_to_all(self, target: Target) -> Iterator[Candidate]:
        steps, best = self.job.steps, self.plain
        labels = (target.qubits or range(self.job.width))[: self.job.width]
        for done, settings in enumerate(self.searches):
            self.progress("Optimising", done, len(self.searches))
            if settings.goal == "depth":  # Shallower blocks need not make a shallower circuit.
                yield _written(assemble(steps, best, labels))
            best = optimised(steps, self.plain, best, settings)
        yield _written(assemble(steps, best, labels))

    def routed(self, target: Target, seed: int) -> Iterator[Candidate]:
        from qwoa_backends.compiler.routing import general
        from qwoa_backends.compiler.routing.chip import chip_for

        chip = chip_for(target, self.job.width)
        yield Candidate(*general.route(self._on_wires(self.plain), chip, 0, seed))
        entangling = [block for block, synthesis in self.plain.items() if synthesis.cost("gates").first]
        phase = self._repeated_phase(entangling) if self.searches else None
        for settings in self.searches:
            report = partial(self.progress, "Routing" if settings.effort == 1 else "Searching longer")
            if phase:
                yield self._by_layer(phase, chip, settings, report)
            if not phase or len(entangling) > 1:
                yield from self._gate_by_gate(chip, settings, report)

    def _repeated_phase(self, entangling: Sequence[Block]) -> _RepeatedPhase | None:
        """The phase to route a layer at a time: the algorithm's only entangling block, whatever a user has added."""
        from qwoa_backends.compiler.routing.commuting import MAX_TERMS

        wanted = set(entangling)
        uses = [step for step in self.job.steps if step.stage != "custom" and step.block in wanted]
        if not uses or any((step.block, step.qubits) != (uses[0].block, uses[0].qubits) for step in uses):
            return None
        block, wires = uses[0].block, uses[0].qubits
        phase = quadratic_phase(block, self.job.stays_encoded)
        if not phase or len(phase) > MAX_TERMS:
            return None
        on_wires = {tuple(sorted(wires[qubit] for qubit in parity)): value for parity, value in phase.items()}
        return _RepeatedPhase(block, on_wires, len(uses))

    def _by_layer(
        self, phase: _RepeatedPhase, chip: "Chip", settings: Settings, report: Callable[[int, int], None]
    ) -> Candidate:
        from qwoa_backends.compiler.routing.commuting import LayerRouter
        from qwoa_backends.compiler.routing.mirrored import mirrored

        router = LayerRouter(
            phase.polynomial, self.job.width, phase.uses, chip, settings.goal, settings.effort, settings.seed
        )
        placed = mirrored(self.job.steps, self.plain, phase.block, phase.polynomial, chip, *router.best(report))
        return _written(placed, chip)

    def _gate_by_gate(
        self, chip: "Chip", settings: Settings, report: Callable[[int, int], None]
    ) -> Iterator[Candidate]:
        from qwoa_backends.compiler.routing import general
        from qwoa_backends.compiler.routing.tket_router import tket_route

        report(0, 3)
        tidy = cleaned(self.job.steps, self.plain, settings)
        yield (first := Candidate(*general.route(self._on_wires(tidy), chip, settings.effort, settings.seed)))
        report(1, 3)
        if (searched := resynthesised(tidy, settings)) != tidy:
            yield Candidate(*general.route(self._on_wires(searched), chip, settings.effort, settings.seed))
        report(2, 3)
        if 0 < first.cost <= _TKET_ROUTED_GATES * settings.effort:
            yield _written(tket_route(self._on_wires(tidy), chip), chip)

    def _on_wires(self, syntheses: Mapping[Block, Synthesis]) -> Placed:
        return assemble(self.job.steps, syntheses, range(self.job.width))


def _written(placed: Placed, chip: "Chip | None" = None) -> Candidate:
    """A circuit that is already written out, priced by the chip's edges or else by its count of two-qubit gates."""
    site = {label: place for place, label in enumerate(chip.labels.tolist())} if chip else {}

    def price(a: int, b: int) -> float:
        return float(chip.cost[site[a], site[b]]) if chip else 1.0

    lists = {id(segment.ops): segment.ops for segment in placed.segments}
    costs = {key: sum(price(*op.qubits) for op in ops if len(op.qubits) == 2) for key, ops in lists.items()}
    return Candidate(sum(costs[id(segment.ops)] for segment in placed.segments), lambda: placed)
