"""The circuits that compete at each optimisation level. Level 2 also enters those of level 1."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, get_args

from qwoa_backends.circuit.placed import Placed
from qwoa_backends.compiler.from_cirq import Job
from qwoa_backends.compiler.passes.blocks import alternatives, assemble, chosen, cleaned, literal, resynthesised
from qwoa_backends.compiler.passes.costs import Aim, aim_of
from qwoa_backends.compiler.passes.phases import quadratic_phase
from qwoa_backends.compiler.passes.settings import Settings, efforts
from qwoa_backends.compiler.passes.synthesis import Synthesis
from qwoa_backends.targets.target import Target
from qwoa_compile.errors import InputError
from qwoa_compile.gates.elements.block import Block
from qwoa_compile.limits import MAX_ROUTED_GATES
from qwoa_compile.progress import Progress

if TYPE_CHECKING:
    from qwoa_backends.compiler.routing.chip import Chip
    from qwoa_backends.compiler.routing.mirrored import RepeatedPhase

_TKET_ROUTED_GATES = 200
"""The largest circuit that pytket routes too, at an effort of 1."""
_MARGINS = {"gates": 1.25, "balanced": 2.0, "depth": 3.0}
"""How much costlier than the cheapest a circuit can look, and still turn out the best."""
_FEW_QUBITS = 4
"""On so few, the plainest route through all the layers can beat the best one for a layer and back."""
_MOST_GATES_A_TERM = 8
"""Past the swap search's limit only twine is left, which takes n² gates however few the terms."""


class Candidate(NamedTuple):
    cost: float
    """Its two-qubit gates, weighted by their errors."""
    write: Callable[[], Placed]
    is_finalist: bool = False
    """Whether it has been judged by its waits too, and so stays in whatever its gates."""


def candidates(job: Job, target: Target, level: int, seed: int, progress: Progress) -> Iterator[Placed]:
    """The circuits worth rebasing, the longest search first. Writing one out is slow, so plain losers are dropped."""
    native_zz = target.has_zz and target.edges is None
    goal = aim_of(job.options.optimize)
    keeps_t_gates = job.options.optimize == "t"
    searches = [Settings(native_zz, goal, effort, seed, job.stays_encoded, keeps_t_gates) for effort in efforts(level)]
    search = _Search(job, literal(job.steps, native_zz), goal, searches, progress)
    found = list(search.all_to_all(target) if target.edges is None else search.routed(target, seed))
    lowest = min(candidate.cost for candidate in found)
    if target.edges is not None and lowest > MAX_ROUTED_GATES:
        raise InputError(
            f"On {target.name} the circuit takes over {MAX_ROUTED_GATES:,} two-qubit gates, which is past the limit. "
            "Use fewer layers or an all-to-all target. `count()` takes a circuit of any size."
        )
    highest = _MARGINS[goal] * lowest
    return (each.write() for each in reversed(found) if each.is_finalist or each.cost <= highest)


@dataclass(frozen=True)
class _Search:
    job: Job
    plain: Mapping[Block, Synthesis]
    goal: Aim
    searches: Sequence[Settings]
    progress: Progress

    def all_to_all(self, target: Target) -> Iterator[Candidate]:
        # A block is judged alone, and the best blocks need not make the best circuit. So each choice competes.
        best = dict.fromkeys([self.goal] if self.goal == "gates" else get_args(Aim), self.plain)
        found = [self.plain] if self.goal == "depth" or not self.searches else []
        for done, settings in enumerate(self.searches):
            self.progress("Optimising", done, len(self.searches))
            options = alternatives(self.job.steps, self.plain, settings)
            best = {goal: chosen(options, earlier, goal) for goal, earlier in best.items()}
            found += [each for each in best.values() if each not in found]
        labels = (target.qubits or range(self.job.width))[: self.job.width]
        for syntheses in found:
            yield _written(assemble(self.job.steps, syntheses, labels))
            if self.searches and _qubits_differ(target):
                yield _written(assemble(self.job.steps, syntheses, self._best_labels(syntheses, target)))

    def _best_labels(self, syntheses: Mapping[Block, Synthesis], target: Target) -> list[int]:
        from qwoa_backends.compiler.routing.chip import chip_for
        from qwoa_backends.compiler.routing.general import best_labels

        return best_labels(self._on_wires(syntheses), chip_for(target, self.job.width), self.searches[0].seed)

    def routed(self, target: Target, seed: int) -> Iterator[Candidate]:
        from qwoa_backends.compiler.by_layer import best_by_layer
        from qwoa_backends.compiler.routing import general
        from qwoa_backends.compiler.routing.chip import chip_for

        chip = chip_for(target, self.job.width)
        entangling = [block for block, synthesis in self.plain.items() if synthesis.two_qubit_gates]
        phase = self._repeated_phase(entangling) if self.searches else None
        by_gate = not phase or len(entangling) > 1
        if by_gate or self.job.width <= _FEW_QUBITS:
            yield Candidate(*general.route(self._on_wires(self.plain), chip, 0, seed))
        for settings in self.searches:
            report = partial(self.progress, "Routing" if settings.effort == 1 else "Searching longer")
            if phase:
                for placed in best_by_layer(phase, self.job, target, chip, settings, report):
                    yield _written(placed, chip)._replace(is_finalist=True)
            if by_gate:
                yield from self._gate_by_gate(target, chip, settings, report)

    def _repeated_phase(self, entangling: Sequence[Block]) -> "RepeatedPhase | None":
        """The phase to route a layer at a time: the algorithm's only entangling block, whatever a user has added."""
        from qwoa_backends.compiler.routing.commuting import MAX_TERMS
        from qwoa_backends.compiler.routing.mirrored import RepeatedPhase

        wanted = set(entangling)
        uses = [step for step in self.job.steps if step.stage != "custom" and step.block in wanted]
        if not uses or any((step.block, step.qubits) != (uses[0].block, uses[0].qubits) for step in uses):
            return None
        block, wires = uses[0].block, uses[0].qubits
        phase = quadratic_phase(block, self.job.stays_encoded, MAX_ROUTED_GATES // len(uses))
        if not phase or MAX_TERMS < len(phase) < self.job.width**2 / _MOST_GATES_A_TERM:
            return None
        on_wires = {tuple(sorted(wires[qubit] for qubit in parity)): value for parity, value in phase.items()}
        return RepeatedPhase(self.job.steps, self.plain, block, on_wires)

    def _gate_by_gate(
        self, target: Target, chip: "Chip", settings: Settings, report: Callable[[int, int], None]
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
        if self.goal == "balanced" and target.knows_decay and first.cost < MAX_ROUTED_GATES:
            circuit = self._on_wires(searched)
            for patch in general.coherent_patches(circuit, chip, first.cost):
                yield Candidate(*general.route(circuit, patch, settings.effort, settings.seed))
        if 0 < first.cost <= _TKET_ROUTED_GATES * settings.effort:
            yield _written(tket_route(self._on_wires(tidy), chip), chip)

    def _on_wires(self, syntheses: Mapping[Block, Synthesis]) -> Placed:
        return assemble(self.job.steps, syntheses, range(self.job.width))


def _qubits_differ(target: Target) -> bool:
    """Whether it matters which qubits of an all-to-all device are used. IonQ's are assigned by the vendor."""
    if (known := target.calibration) is None or not known.has_errors or target.gate_set == "ionq":
        return False
    return any(len(set(part.values())) > 1 for part in (known.one_qubit, known.two_qubit, known.readout, target.decay))


def _written(placed: Placed, chip: "Chip | None" = None) -> Candidate:
    """A circuit that is already written out, priced by the chip's edges or else by its count of two-qubit gates."""
    site = chip.site_of if chip else {}

    def price(a: int, b: int) -> float:
        return float(chip.cost[site[a], site[b]]) if chip else 1.0

    lists = {id(segment.ops): segment.ops for segment in placed.segments}
    costs = {key: sum(price(*op.qubits) for op in ops if len(op.qubits) == 2) for key, ops in lists.items()}
    return Candidate(sum(costs[id(segment.ops)] for segment in placed.segments), lambda: placed)
