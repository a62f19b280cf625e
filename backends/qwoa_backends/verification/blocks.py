"""Checking a routed circuit block by block, on sampled solutions.

What each block must do comes from the program, not from the block. All of a block's samples must agree on one global
phase, and any leak or dirty ancilla counts as distance.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from qwoa_backends.verification import lcu_parts
from qwoa_backends.verification.bench import Bench
from qwoa_backends.verification.sparse import Kets, distance
from qwoa_compile.gates.elements.block import Block, Claim, Stage
from qwoa_compile.gates.mixers.plan import trotter_sequence
from qwoa_compile.ir.objective import evaluate
from qwoa_compile.options import approximate_mixer

SAMPLES = 64
_WRONG = 2.0
_ROOM = 2**18


class Check(NamedTuple):
    stage: Stage
    where: str
    error: float | None
    """None if the block spreads a solution too widely to simulate."""


class BlockChecker:
    def __init__(self, bench: Bench, seed: int) -> None:
        self.bench, self.program, self.rng = bench, bench.circuit.require_program("verify"), np.random.default_rng(seed)
        self.claims = [segment.step.claim for segment in bench.segments]
        self._too_wide: set[tuple[Block, ...]] = set()

    def checks(self) -> Iterator[Check]:
        layers, steps = self.program.layers(), [segment.step for segment in self.bench.segments]
        expected = [("preparation", None), *((s, layer) for layer in range(len(layers)) for s in ("phase", "mixer"))]
        sizes = [(key, len(list(run))) for key, run in groupby(steps, key=lambda step: (step.stage, step.layer))]
        size = dict(sizes)
        if [key for key, _ in sizes] != [key for key in expected if key in size]:
            yield Check("mixer", "the order of the stages", _WRONG)
            return
        end = size.get(expected[0], 0)
        yield Check("preparation", "the preparation", self._preparation(end))
        for layer, (angle, t) in enumerate(layers):
            start, middle = end, end + size.get(("phase", layer), 0)
            end = middle + size.get(("mixer", layer), 0)
            yield Check("phase", f"the phase of layer {layer + 1}", self._phase(start, middle, angle))
            for error in self._mixer(range(middle, end), t):
                yield Check("mixer", f"the mixer of layer {layer + 1}", error)

    def _solutions(self, count: int) -> np.ndarray:
        """Half are uniform. The rest favour some values, which reaches empty clusters, full sites and valid sets."""
        space = self.program.space
        rows = space.sample(count, self.rng)
        for row in () if space.permutations else rows[::2]:
            row[:] = self.rng.choice(space.k, space.n, p=self.rng.dirichlet(np.full(space.k, 0.4)))
        return rows

    def _compare(self, start: int, end: int, before: Kets, wanted: Kets) -> float | None:
        blocks = tuple(segment.step.block for segment in self.bench.segments[start:end])
        if blocks in self._too_wide or (after := self.bench.run(start, end, before, _ROOM)) is None:
            self._too_wide.add(blocks)
            return None
        return distance(after, wanted)

    def _preparation(self, end: int) -> float | None:
        """Each step must give its number of branches one amplitude, and the last must leave solutions.

        Branches of different inputs cannot overlap, as they are orthogonal and of one sign. So if the numbers
        multiply to the size of the space, the state is its equal superposition.
        """
        space, encoding = self.program.space, self.bench.circuit.encoding
        bits, worst = np.zeros((SAMPLES // 4, len(self.bench.index)), dtype=np.uint8), 0.0
        for place, claim in enumerate(self.claims[:end]):
            if (after := self.bench.run(place, place + 1, Kets.basis(bits), _ROOM)) is None:
                return None
            kept = np.abs(after.amplitudes) > 0.5 * claim.branches**-0.5
            owners, branches = after.owners[kept], after.bits[kept]
            if (np.bincount(owners, minlength=len(bits)) != claim.branches).any():
                return _WRONG
            worst = max(worst, distance(after, Kets(owners, branches, np.full(len(owners), claim.branches**-0.5))))
            grouped = branches[np.argsort(owners, kind="stable")].reshape(len(bits), claim.branches, -1)
            bits = grouped[np.arange(len(bits)), self.rng.integers(claim.branches, size=len(bits))]
        values = encoding.decode(bits[:, : space.n * encoding.width].reshape(len(bits), space.n, -1))
        complete = math.prod(claim.branches for claim in self.claims[:end]) == space.size
        return (
            worst
            if complete and space.contains(values).all() and (self.bench.encoded(values) == bits).all()
            else _WRONG
        )

    def _phase(self, start: int, end: int, angle: float) -> float | None:
        rows = self._solutions(SAMPLES)
        before, values = Kets.basis(self.bench.encoded(rows)), evaluate(self.program.phase_terms, rows)
        return self._compare(start, end, before, before._replace(amplitudes=np.exp(-1j * angle * (values - values[0]))))

    def _mixer(self, places: range, t: float) -> Iterator[float | None]:
        space, options = self.program.space, self.bench.circuit.options
        rows = self._solutions(max(SAMPLES // 2, 0 if space.permutations else min(space.k, 256)))
        if approximate_mixer(options, space.n, space.permutations) == "lcu":
            steps = [self.bench.segments[place].step for place in places]
            yield (
                0.0 if lcu_parts.walk_error(steps, space.n, t) <= options.epsilon / self.program.schedule.p else _WRONG
            )
            for place, step in zip(places, steps, strict=True):
                yield self._compare(place, place + 1, *lcu_parts.action(step, self.bench, rows[:8], self.rng))
            return
        if space.permutations:
            swaps = trotter_sequence(space.n, options.trotter_steps, options.trotter_order)
            wanted = [Claim("swap", (i, j), t * share) for i, j, share in swaps]
        else:
            wanted = [Claim("walk", (variable,), t) for variable in range(space.n if space.k > 1 else 0)]
        if len(wanted) != len(places):
            yield _WRONG
            return
        bits = self.bench.encoded(rows)
        for place, claim in zip(places, wanted, strict=True):
            yield self._compare(place, place + 1, *(self._swap if claim.kind == "swap" else self._walk)(bits, claim))

    def _registers(self, claim: Claim) -> Sequence[list[int]]:
        return [list(self.bench.circuit.encoding.register(variable)) for variable in claim.variables]

    def _swap(self, bits: np.ndarray, claim: Claim) -> tuple[Kets, Kets]:
        (first, second), swapped = self._registers(claim), bits.copy()
        swapped[:, first + second] = bits[:, second + first]
        amplitudes = np.repeat([math.cos(claim.time), -1j * math.sin(claim.time)], len(bits))
        return Kets.basis(bits), Kets(np.tile(np.arange(len(bits)), 2), np.concatenate([bits, swapped]), amplitudes)

    def _walk(self, bits: np.ndarray, claim: Claim) -> tuple[Kets, Kets]:
        """Every value in turn, as far as the samples go."""
        (register,), k, encoding = self._registers(claim), self.program.space.k, self.bench.circuit.encoding
        values, before = np.resize(self.rng.permutation(k), len(bits)), bits.copy()
        before[:, register] = encoding.encode(values)
        owners, reached = np.divmod(np.arange(len(bits) * k), k)
        after = before[owners]
        after[:, register] = encoding.encode(reached)
        amplitudes = (reached == values[owners]) + (np.exp(-1j * k * claim.time) - 1) / k
        return Kets.basis(before), Kets(owners, after, amplitudes)
