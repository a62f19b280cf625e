"""The circuits that compete at each optimisation level. Every level also enters those of the levels below it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from qwoa_backends.circuit.placed import Placed
from qwoa_backends.compiler.passes.blocks import assemble, cleaned, literal, resynthesised
from qwoa_backends.compiler.passes.phases import quadratic_phase
from qwoa_backends.compiler.passes.version import Version
from qwoa_backends.targets.target import Target
from qwoa_compile.errors import InputError
from qwoa_compile.gates.elements.block import Block, Step
from qwoa_compile.gates.plan import Lowered
from qwoa_compile.limits import MAX_ROUTED_GATES
from qwoa_compile.progress import Progress

_EFFORTS = (1, 8)
"""The work that levels 1 and 2 may do."""
_TKET_ROUTED_GATES = 200
"""The largest circuit that pytket routes too, at an effort of 1."""

_MARGINS = {"gates": 1.25, "depth": 3.0}
"""How much costlier than the cheapest a circuit can look, and still turn out the best."""

Entry = tuple[float, Callable[[], Placed]]
"""A circuit's two-qubit gates, weighted by their errors, and how to write it out."""


def candidates(lowered: Lowered, target: Target, level: int, seed: int, progress: Progress) -> Iterator[Placed]:
    """The circuits worth rebasing, the longest search first. Writing one out is slow, so plain losers are dropped."""
    search = _Search(lowered, list(lowered.steps()), target, _EFFORTS[:level], seed, progress)
    entries = list(search.all_to_all() if target.edges is None else search.routed())
    lowest = min(cost for cost, _ in entries)
    if target.edges is not None and lowest > MAX_ROUTED_GATES:
        raise InputError(
            f"On {target.name} the circuit takes over {MAX_ROUTED_GATES:,} two-qubit gates, which is past the limit. "
            "Use fewer layers or an all-to-all target. `qwoa estimate` counts a circuit of any size."
        )
    margin = _MARGINS[lowered.options.optimize]
    return (write() for cost, write in reversed(entries) if cost <= margin * lowest)


@dataclass(frozen=True)
class _Search:
    lowered: Lowered
    steps: Sequence[Step]
    target: Target
    efforts: Sequence[int]
    seed: int
    progress: Progress

    def all_to_all(self) -> Iterator[Entry]:
        keep_zz, goal, qubits = self.target.has_zz, self.lowered.options.optimize, self.lowered.qubits
        labels = (self.target.qubits or range(qubits))[:qubits]
        plain = best = literal(self.steps, keep_zz)
        for done, effort in enumerate(self.efforts):
            self.progress("Optimising", done, len(self.efforts))
            found = resynthesised(cleaned(self.steps, plain, keep_zz, goal, effort), keep_zz, goal, effort, self.seed)
            if goal == "depth":  # Shallower blocks need not make a shallower circuit.
                yield self._entry(assemble(self.steps, best, labels))
            best = {block: min(found[block], best[block], key=lambda version: version.cost(goal)) for block in plain}
        yield self._entry(assemble(self.steps, best, labels))

    def routed(self) -> Iterator[Entry]:
        from qwoa_backends.compiler.routing import commuting, general
        from qwoa_backends.compiler.routing.chip import chip_for
        from qwoa_backends.compiler.routing.tket_router import tket_route

        lowered, goal, seed = self.lowered, self.lowered.options.optimize, self.seed
        chip, plain = chip_for(self.target, lowered.qubits), literal(self.steps, keep_zz=False)

        def circuit(versions: dict[Block, Version]) -> Placed:
            return assemble(self.steps, versions, range(lowered.qubits))

        def entry(placed: Placed) -> Entry:
            site = {label: place for place, label in enumerate(chip.labels.tolist())}
            return self._entry(placed, lambda a, b: float(chip.cost[site[a], site[b]]))

        yield general.route(circuit(plain), chip, 0, seed)
        entangling = tuple(block for block, version in plain.items() if version.cost("gates")[0])
        one_phase = self.efforts and len(entangling) == 1 and entangling == lowered.phases
        phase = quadratic_phase(entangling[0]) if one_phase else None
        for effort in self.efforts:
            report = partial(self.progress, "Routing" if effort == 1 else "Searching longer")
            if phase and len(phase) <= commuting.MAX_TERMS:
                router = commuting.LayerRouter(
                    phase, lowered.qubits, lowered.program.schedule.p, chip, goal, effort, seed
                )
                yield entry(commuting.mirrored(self.steps, plain, router, *router.best(report)))
                continue
            report(0, 3)
            tidy = cleaned(self.steps, plain, False, goal, effort)
            cost, write = general.route(circuit(tidy), chip, effort, seed)
            yield cost, write
            report(1, 3)
            if (searched := resynthesised(tidy, False, goal, effort, seed)) != tidy:
                yield general.route(circuit(searched), chip, effort, seed)
            report(2, 3)
            if entangling and cost <= _TKET_ROUTED_GATES * effort:
                yield entry(tket_route(circuit(tidy), chip))

    @staticmethod
    def _entry(placed: Placed, weigh: Callable[[int, int], float] = lambda a, b: 1.0) -> Entry:
        lists = {id(segment.ops): segment.ops for segment in placed.segments}
        costs = {key: sum(weigh(*op.qubits) for op in ops if len(op.qubits) == 2) for key, ops in lists.items()}
        return sum(costs[id(segment.ops)] for segment in placed.segments), lambda: placed
