"""Checking a routed circuit block by block, on sampled solutions.

What each block must do comes from the program, not from the block. All of a block's samples must
agree on one global phase, and any leak or dirty ancilla counts as distance.
"""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, assert_never

import numpy as np

from qwoa_backends.circuit.compiled import CompiledCircuit
from qwoa_backends.verification import lcu_parts
from qwoa_backends.verification.result import MAX_DISTANCE, STAGES, TOLERANCE, Verification, failure
from qwoa_backends.verification.segment_simulator import SegmentSimulator
from qwoa_backends.verification.sparse import Kets, distance
from qwoa_compile.gates.elements.block import Block, Claim
from qwoa_compile.gates.mixers.plan import trotter_sequence
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.ir.spaces import Multiset, Variables
from qwoa_compile.progress import Progress

SAMPLES = 64
ROOM = 2**18
"""The most rows that the samples of one block may spread over."""

Places = dict[tuple[str, int | None], list[int]]
"""The segments of each stage and layer. A missing key gives an empty list."""


class Check(NamedTuple):
    stage: str
    where: str
    error: float | None
    """None if the block spreads a state too widely to simulate."""


def summarised(checks: Iterable[Check], segments: int, progress: Progress) -> Verification:
    """The first check that fails, or else the worst error and the stages in which none was skipped."""
    worst, missed = 0.0, set()
    for done, (stage, where, error) in enumerate(checks):
        progress("Verifying", min(done, segments), segments)
        if error is None:
            missed.add(stage)
        elif not error <= TOLERANCE:
            return failure("block by block", f"But {where} is wrong.", error)
        else:
            worst = max(worst, error)
    covered = tuple(stage for stage in STAGES if stage not in missed)
    left = tuple(stage for stage in (*STAGES, "custom") if stage in missed)
    return Verification(True, "block by block", worst, TOLERANCE, covered, left)


class BlockChecker:
    """Holds the segments of `simulator` against the program of `circuit`."""

    def __init__(self, circuit: CompiledCircuit, simulator: SegmentSimulator, seed: int) -> None:
        self.program, self.options, self.encoding = circuit.require_program("verify"), circuit.options, circuit.encoding
        self.simulator, self.rng = simulator, np.random.default_rng(seed)
        self.steps = [segment.step for segment in simulator.segments]
        self._too_wide: set[tuple[Block, ...]] = set()

    def checks(self) -> Iterator[Check]:
        """Every stage, and that they come in order with nothing between them."""
        layers = range(self.program.schedule.p)
        expected = [("preparation", None), *((stage, layer) for layer in layers for stage in ("phase", "mixer"))]
        found = [key for key, _ in groupby((step.stage, step.layer) for step in self.steps)]
        present = set(found)
        if found != [key for key in expected if key in present]:
            yield Check("mixer", "the order of the stages", MAX_DISTANCE)
        places: Places = defaultdict(list)
        for place, step in enumerate(self.steps):
            places[step.stage, step.layer].append(place)
        yield from self.stage_checks(STAGES, places)

    def stage_checks(self, stages: Collection[str], places: Places) -> Iterator[Check]:
        """Each of `stages` on its own, whatever comes between its steps."""
        if "preparation" in stages:
            yield Check("preparation", "the preparation", self._preparation(places["preparation", None]))
        for layer, (angle, t) in enumerate(self.program.layers()):
            if "phase" in stages:
                yield Check("phase", f"the phase of layer {layer + 1}", self._phase(places["phase", layer], angle))
            for error in self._mixer(places["mixer", layer], t) if "mixer" in stages else ():
                yield Check("mixer", f"the mixer of layer {layer + 1}", error)

    def _encoded(self, solutions: np.ndarray) -> np.ndarray:
        return self.simulator.encoded(self.encoding, solutions)

    def _solutions(self, count: int) -> np.ndarray:
        """Half are uniform. In the rest, free variables favour some values, to reach empty clusters and full sites."""
        rows = self.program.space.sample(count, self.rng)
        for factor in self.program.space.factors:
            if isinstance(factor, Variables):
                for row in rows[::2]:
                    weights = self.rng.dirichlet(np.full(factor.k, 0.4))
                    row[factor.variables] = self.rng.choice(factor.k, len(factor.variables), p=weights)
        return rows

    def _compare(self, places: Sequence[int], before: Kets, wanted: Kets) -> float | None:
        blocks = tuple(self.steps[place].block for place in places)
        if blocks in self._too_wide or (after := self.simulator.run(places, before, ROOM)) is None:
            self._too_wide.add(blocks)
            return None
        return distance(after, wanted)

    def _preparation(self, places: Sequence[int]) -> float | None:
        """Each step must give its number of branches one amplitude, and the last must leave solutions.

        Branches of different inputs cannot overlap, as they are orthogonal and of one sign. So if the numbers
        multiply to the size of the space, the state is its equal superposition.
        """
        space, encoding = self.program.space, self.encoding
        bits, worst = np.zeros((SAMPLES // 4, len(self.simulator.index)), dtype=np.uint8), 0.0
        for place in places:
            count = self.steps[place].claim.branches
            if (after := self.simulator.run([place], Kets.basis(bits), ROOM)) is None:
                return None
            kept = np.abs(after.amplitudes) > 0.5 * count**-0.5
            owners, branches = after.owners[kept], after.bits[kept]
            if (np.bincount(owners, minlength=len(bits)) != count).any():
                return MAX_DISTANCE
            worst = max(worst, distance(after, Kets(owners, branches, np.full(len(owners), count**-0.5))))
            grouped = branches[np.argsort(owners, kind="stable")].reshape(len(bits), count, -1)
            bits = grouped[np.arange(len(bits)), self.rng.integers(count, size=len(bits))]
        values = encoding.decode(bits[:, : space.n * encoding.width].reshape(len(bits), space.n, -1))
        complete = math.prod(self.steps[place].claim.branches for place in places) == space.size
        clean = space.contains(values).all() and (self._encoded(values) == bits).all()
        return worst if complete and clean else MAX_DISTANCE

    def _phase(self, places: Sequence[int], angle: float) -> float | None:
        rows = self._solutions(SAMPLES)
        before, values = Kets.basis(self._encoded(rows)), evaluate(self.program.phase_terms, rows)
        return self._compare(places, before, before._replace(amplitudes=np.exp(-1j * angle * (values - values[0]))))

    def _mixer(self, places: Sequence[int], t: float) -> Iterator[float | None]:
        """The walk on a product of graphs is the walk on each factor in turn."""
        left = list(places)
        for factor in self.program.space.factors:
            if isinstance(factor, Variables):
                wanted = [Claim("walk", (variable,), t) for variable in factor.variables if factor.k > 1]
                rows = self._solutions(max(SAMPLES // 2, min(factor.k, 256)))
            elif isinstance(factor, Multiset):
                if self.options.approximate_mixer(self.program.space) == "lcu":
                    yield from self._lcu(factor, left, t)
                    return
                variables, options = factor.variables, self.options
                swaps = trotter_sequence(len(variables), options.trotter_steps, options.trotter_order)
                wanted = [Claim("swap", (variables[i], variables[j]), t * share) for i, j, share in swaps]
                rows = self._solutions(SAMPLES // 2)
            else:
                assert_never(factor)
            if len(wanted) > len(left):
                yield MAX_DISTANCE
                return
            bits = self._encoded(rows)
            for place, claim in zip(left, wanted, strict=False):
                states = self._walk(bits, claim, factor.k) if isinstance(factor, Variables) else self._swap(bits, claim)
                yield self._compare([place], *states)
            del left[: len(wanted)]
        if left:
            yield MAX_DISTANCE

    def _lcu(self, factor: Multiset, places: Sequence[int], t: float) -> Iterator[float | None]:
        space, steps = self.program.space, [self.steps[place] for place in places]
        if len(factor.variables) != space.n:  # `lcu_parts` knows the ancillas of one mixer over all the registers.
            yield None
            return
        close = lcu_parts.walk_error(steps, space.n, t) <= self.options.epsilon / self.program.schedule.p
        yield 0.0 if close else MAX_DISTANCE
        rows, first_ancilla = self._solutions(SAMPLES // 8), space.n * self.encoding.width
        for place, step in zip(places, steps, strict=True):
            yield self._compare([place], *lcu_parts.action(step, rows, self._encoded, first_ancilla, self.rng))

    def _registers(self, claim: Claim) -> Sequence[list[int]]:
        return [list(self.encoding.register(variable)) for variable in claim.variables]

    def _swap(self, bits: np.ndarray, claim: Claim) -> tuple[Kets, Kets]:
        (first, second), swapped = self._registers(claim), bits.copy()
        swapped[:, first + second] = bits[:, second + first]
        amplitudes = np.repeat([math.cos(claim.time), -1j * math.sin(claim.time)], len(bits))
        return Kets.basis(bits), Kets(np.tile(np.arange(len(bits)), 2), np.concatenate([bits, swapped]), amplitudes)

    def _walk(self, bits: np.ndarray, claim: Claim, k: int) -> tuple[Kets, Kets]:
        """Every value in turn, as far as the samples go.

        K = k|s⟩⟨s| − 1 for the equal superposition s, so exp(−i t K) is 1 + (exp(−i k t) − 1)|s⟩⟨s|, up to a phase.
        """
        (register,), encoding = self._registers(claim), self.encoding
        values, before = np.resize(self.rng.permutation(k), len(bits)), bits.copy()
        before[:, register] = encoding.encode(values)
        owners, reached = np.divmod(np.arange(len(bits) * k), k)
        after = before[owners]
        after[:, register] = encoding.encode(reached)
        amplitudes = (reached == values[owners]) + (np.exp(-1j * k * claim.time) - 1) / k
        return Kets.basis(before), Kets(owners, after, amplitudes)
