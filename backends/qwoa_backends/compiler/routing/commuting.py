"""Routing one layer of commuting two-qubit terms. The next layer plays it backwards, which undoes its moves."""

from collections.abc import Callable, Iterator, Sequence
from math import isqrt
from typing import NamedTuple

import numpy as np

from qwoa_backends.compiler.kernels import stream
from qwoa_backends.compiler.passes.networks import Network
from qwoa_backends.compiler.routing.chip import Chip
from qwoa_backends.compiler.routing.event_order import reorder
from qwoa_backends.compiler.routing.placement import adjacency, anneal_layout
from qwoa_backends.compiler.routing.swap_annealing import anneal_swaps
from qwoa_backends.compiler.routing.swap_beam import search_swaps
from qwoa_backends.compiler.routing.swap_schedule import IN_A_SWAP, empty_timetable, lookups, schedule
from qwoa_backends.compiler.routing.twine import twine_networks
from qwoa_compile.gates.elements.counts import depths
from qwoa_compile.gates.elements.parities import Polynomial
from qwoa_compile.options import Goal

MAX_TERMS = 25_000

# Work, in rough inner-loop steps, at an effort of 1.
_BEAM_WORK, _ANNEALING_WORK, _LAYOUT_WORK, _ORDER_WORK = 80_000_000, 300_000_000, 30_000_000, 60_000_000
_STARTS, _PASSES, _MAX_WIDTH = 24, 3, 200
_POLISHED = {"gates": 3, "depth": 6}
_FULL_SCAN_WORK, _MAX_STRIDE = 100_000_000, 32
_MAX_TWINED = 80
# For the goal of depth: what a step of depth costs the annealing, and a late swap the beam search, in gates.
_DEPTH_WEIGHT, _DELAY_WEIGHT = 3.0, 0.5
# What a term two hops apart is expected to cost, and each further hop. Sparse and dense graphs suit different ones.
_DISTANCE_COSTS = ((1.0, 0.5), (2.0, 0.5), (3.0, 1.0))


class Plan(NamedTuple):
    cost: float
    start: np.ndarray
    swaps: np.ndarray


class LayerRouter:
    """Searches for the CX network of one layer of a `layers`-layer circuit."""

    def __init__(self, phase: Polynomial, qubits: int, layers: int, chip: Chip, goal: Goal, effort: int, seed: int):
        self.phase, self.n, self.layers, self.chip = phase, qubits, layers, chip
        self.goal, self.effort, self.seed = goal, effort, seed
        self.terms = np.array(sorted(parity for parity in phase if len(parity) == 2), dtype=np.int32)

    def best(self, progress: Callable[[int, int], None]) -> tuple[list[int], Network]:
        """Starting sites and a network on the chip's sites."""
        work = len(self.terms) // 2 * (len(self.chip.edges) + 8 * len(self.terms)) + 1
        starts = max(1, min(_STARTS * self.effort, _BEAM_WORK * self.effort // (work * _PASSES * 4)))
        width = max(1, min(_MAX_WIDTH, len(self.terms), _BEAM_WORK * self.effort // (work * _PASSES * starts)))
        plans = []
        for attempt in range(starts):
            progress(attempt, 2 * starts)
            plans.append(self._searched(attempt, starts, width))
        plans = sorted(plans, key=lambda plan: plan.cost)[: _POLISHED[self.goal] * min(self.effort, 2)]
        if self.goal == "depth":
            plans += [plan for plan in self._ladder() if plan.cost < 1.2 * plans[0].cost]
        options = []
        for attempt, plan in enumerate(plans):
            progress(len(plans) + attempt, 2 * len(plans))
            size = (len(self.terms) + 4 * self.n + 8 * len(plan.swaps)) * len(plans) // 4
            moves = min(_ANNEALING_WORK * self.effort // (4 * size), min(self.effort, 4) * 100 * len(self.terms) ** 2)
            options.append(self._network(self._annealed(plan.start, plan.swaps, 1 + moves, attempt)))
        shortest = min(len(network) for _, network in options)
        if self.goal == "gates" and self.n <= _MAX_TWINED and 2 * self.n * self.n < 3 * shortest:
            options += twine_networks(self.chip, self.n, self.effort, self.seed)
        return min(options, key=lambda option: self._cost(*option))

    def _cost(self, start: Sequence[int], network: Network) -> tuple[float, ...]:
        errors = sum(float(self.chip.cost[gate]) for gate in network) + self.chip.readout[start].sum() / self.layers
        depth = depths(network + network[::-1])[1]
        return (errors, depth) if self.goal == "gates" else (depth, errors)

    def _annealed(self, start: np.ndarray, swaps: np.ndarray, moves: int, attempt: int = 0) -> Plan:
        """With one move, this only prices the plan."""
        weight, rng = _DEPTH_WEIGHT * (self.goal == "depth"), stream(self.seed, attempt, 1)
        start, swaps, cost = anneal_swaps(self.terms, start, swaps, self.chip, 0.5 / self.layers, moves, weight, rng)
        return Plan(cost, start, swaps)

    def _searched(self, attempt: int, starts: int, width: int) -> Plan:
        """The best of a few beam searches, each starting where the last one ended."""
        moves = min(2_000 + 30 * self.n, _LAYOUT_WORK * self.effort // (starts * self.n)) * self.n
        layout = anneal_layout(self.chip, self.terms, self.n, moves, stream(self.seed, attempt), 1 / self.layers)
        near, further = _DISTANCE_COSTS[attempt % len(_DISTANCE_COSTS)]
        hops = np.arange(self.chip.hops.max() + 1)
        distance_cost, graph, plans = (
            np.where(hops > 1, near + further * (hops - 2), 0),
            adjacency(self.n, self.terms),
            [],
        )
        # Swaps a term grow with the chip's side, and each one weighs every edge against its qubits' terms.
        stride = min(_MAX_STRIDE, 1 + len(self.terms) ** 2 * isqrt(self.n) // (_FULL_SCAN_WORK * self.effort))
        delay_weight = _DELAY_WEIGHT * (self.goal == "depth")
        for _ in range(_PASSES if stride == 1 else 1):
            swaps, end = search_swaps(self.terms, graph, layout, self.chip, distance_cost, delay_weight, width, stride)
            plans.append(self._annealed(layout, swaps, 1))
            layout = end
        return min(plans, key=lambda plan: plan.cost)

    def _ladder(self) -> Iterator[Plan]:
        """Two rows that each swap neighbours, out of step, so that every pair meets within about 2.5·n CX of depth."""
        columns, hops = (self.n + 1) // 2, self.chip.hops
        for first in self.chip.edges.tolist():
            rungs = [first]
            while len(rungs) < columns:
                used, (left, right) = (
                    {site for rung in rungs for site in rung},
                    self.chip.neighbours[rungs[-1]].tolist(),
                )
                ahead = [
                    [a, b] for a in left for b in right if min(a, b) >= 0 and hops[a, b] == 1 and not used & {a, b}
                ]
                if not ahead:
                    break
                rungs.append(ahead[0])
            if len(rungs) == columns:
                turns = [
                    (row, c)
                    for turn in range(columns)
                    for row in (0, 1)
                    for c in range((turn + row) % 2, columns - 1, 2)
                ]
                swaps = np.array([(rungs[c][row], rungs[c + 1][row]) for row, c in turns], np.int32).reshape(-1, 2)
                yield self._annealed(np.array(rungs, np.int32).ravel()[: self.n], swaps, 1)
                return

    def _network(self, plan: Plan) -> tuple[list[int], Network]:
        term_of, adjacent, term_cost = lookups(self.terms, self.n, self.chip)
        placed, swapped, _ = timetable = empty_timetable(self.n, len(self.terms), len(plan.swaps))
        schedule(
            self.terms,
            term_of,
            plan.start.astype(np.uint32),
            plan.swaps.astype(np.uint32),
            adjacent,
            term_cost,
            timetable,
        )
        events = [(time, p, q, False) for time, p, q in placed.tolist() if time != IN_A_SWAP]
        events += [(time, p, q, True) for time, (p, q) in zip(swapped.tolist(), plan.swaps.tolist(), strict=True)]
        timed = [event[1:] for event in sorted(events)]
        if self.goal == "depth":
            timed = self._reordered(timed)
        full, network = set(plan.start.tolist()), []
        for p, q, is_swap in timed:
            if not is_swap:
                network += [(p, q), (p, q)]
            elif p in full and q in full:
                network += [(p, q), (q, p), (p, q)]
            elif p in full or q in full:  # The empty site holds zero, which saves a CX.
                network += [(p, q), (q, p)] if p in full else [(q, p), (p, q)]
                full ^= {p, q}
        return plan.start.tolist(), network

    def _reordered(self, events: list[tuple[int, int, bool]]) -> list[tuple[int, int, bool]]:
        def followed(listed: list[tuple[int, int, bool]]) -> Iterator[tuple[int, int, bool]]:
            """From sites to what started on them, and back again: each swap exchanges the same two entries."""
            other = list(range(len(self.chip.hops)))
            for p, q, is_swap in listed:
                yield other[p], other[q], is_swap
                if is_swap:
                    other[p], other[q] = other[q], other[p]

        by_origin = list(followed(events))
        rows = np.array([(a, b, 2 + is_swap) for a, b, is_swap in by_origin], dtype=np.uint32)
        moves = min(_ORDER_WORK * self.effort // (len(rows) + len(self.chip.hops)), 30 * len(rows) ** 2)
        return list(followed([by_origin[i] for i in reorder(rows, self.chip.hops, moves, stream(self.seed, 2))]))
