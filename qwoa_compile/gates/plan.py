"""A program as a list of steps, with counts that need no listing."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import Counts, total
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.ops import Op, bind, place
from qwoa_compile.gates.mixers.lcu import LcuMixer
from qwoa_compile.gates.mixers.plan import HammingMixer, Mixer, NoMixer, TrotterMixer
from qwoa_compile.gates.phases.table_phase import TablePhase
from qwoa_compile.gates.phases.tally_phase import TallyPhase
from qwoa_compile.gates.phases.tally_terms import split_terms
from qwoa_compile.gates.preparation.plan import Preparation, preparation
from qwoa_compile.ir.program import Program
from qwoa_compile.limits import MAX_GATES, check_limit
from qwoa_compile.options import CircuitOptions, approximate_mixer


@dataclass(frozen=True)
class Lowered:
    """The `-O 0` circuit: registers in order from qubit 0, then ancillas, which every block shares."""

    program: Program
    options: CircuitOptions
    encoding: Encoding
    preparation: Preparation
    phases: tuple[Block, ...]
    """One layer's phase. Each block starts at qubit 0 and takes the layer's angle."""
    mixer: Mixer

    @property
    def register_qubits(self) -> int:
        return self.program.space.n * self.encoding.width

    @cached_property
    def qubits(self) -> int:
        ancillas = max(self.preparation.ancillas, self.mixer.ancillas)
        return max([self.register_qubits + ancillas, *(block.width for block in self.phases)])

    @cached_property
    def preparation_counts(self) -> Counts:
        return self.preparation.counts()

    @cached_property
    def phase_counts(self) -> Counts:
        """Of one layer."""
        return total(block.counts() for block in self.phases)

    @cached_property
    def mixer_counts(self) -> list[Counts]:
        """Of each layer. Only the lcu mixer's differ."""
        times = [t for _, t in self.program.layers()]
        if isinstance(self.mixer, LcuMixer):
            return [self.mixer.counts(t) for t in times]
        return [self.mixer.counts(0.0)] * len(times)

    def counts(self) -> Counts:
        return self.preparation_counts + self.phase_counts * self.program.schedule.p + total(self.mixer_counts)

    def steps(self) -> Iterator[Step]:
        """Every step in order. A circuit past the size limit is refused first."""
        advice = "Use fewer layers or a smaller instance. `qwoa estimate` counts a circuit of any size."
        check_limit(self.counts().gates, MAX_GATES, "gates", advice)
        return self._steps()

    def _steps(self) -> Iterator[Step]:
        yield from self.preparation.steps()
        placed = [(block, tuple(range(block.width))) for block in self.phases]
        for layer, (angle, t) in enumerate(self.program.layers()):
            for block, qubits in placed:
                yield Step("phase", layer, block, qubits, Claim("phase"), (angle,))
            yield from self.mixer.steps(layer, t)

    def ops(self) -> Iterator[Op]:
        """Every gate in order, with its angle bound."""
        listed: dict[Block, list[Op]] = {}
        for step in self.steps():
            if step.block not in listed:
                listed[step.block] = step.block.ops()
            yield from bind(place(listed[step.block], step.qubits), step.parameters)


def lower(program: Program, options: CircuitOptions | None = None) -> Lowered:
    options = options or CircuitOptions()
    space, p = program.space, program.schedule.p
    encoding = Encoding(options.encoding, space.k)
    moves = p > 0 and space.k > 1
    plain, groups = split_terms(program.phase_terms if moves and program.schedule.sigma else ())
    phases: list[Block] = [TablePhase(space, encoding, plain)] if plain else []
    phases += [TallyPhase(space.n, encoding, group) for group in groups]

    mixer: Mixer
    if not moves:
        mixer = NoMixer(space.n, encoding, options)
    elif not space.permutations:
        mixer = HammingMixer(space.n, encoding, options)
    elif approximate_mixer(options, space.n, space.permutations) == "lcu":
        mixer = LcuMixer(space.n, encoding, options, p)
    else:
        mixer = TrotterMixer(space.n, encoding, options)
    start = preparation(space, encoding, options.construction == "paper")
    return Lowered(program, options, encoding, start, tuple(phases), mixer)
