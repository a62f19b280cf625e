"""The swap graph of a multiset, reduced by its symmetry.

Shuffling the variables that hold equal values fixes a starting arrangement. What is left of any other is its overlap
table, whose entry [a, b] counts the variables that went from the value a to the value b.
"""

import itertools
import math
from collections import Counter, defaultdict
from functools import cache
from typing import NamedTuple

import numpy as np

_MAX_TABLES = 4000
_MAX_VALUES = 8


class Overlaps(NamedTuple):
    """Every overlap table, nearest first, and the moves between them."""

    tables: np.ndarray
    distances: np.ndarray
    log_sizes: np.ndarray
    """The log of how many arrangements have each table."""
    moves: np.ndarray
    """Rows of (a table, another or the same, how many swaps lead from an arrangement of the first to the second)."""


@cache
def overlaps(counts: tuple[int, ...]) -> Overlaps | None:
    """A breadth-first search from the arrangement itself, or None if there are too many tables. No count is 0."""
    k = len(counts)
    if k > _MAX_VALUES:
        return None
    queue = [tuple(np.diag(counts).ravel().tolist())]
    places, distances, moves = {queue[0]: 0}, [0], []
    for place, table in enumerate(queue):
        for one, other in itertools.combinations([cell for cell, count in enumerate(table) if count], 2):
            if step := other % k - one % k:
                after = list(table)
                for cell, change in ((one, -1), (other, -1), (one + step, 1), (other - step, 1)):
                    after[cell] += change
                if (found := places.setdefault(tuple(after), len(queue))) == len(queue):
                    queue.append(tuple(after))
                    distances.append(distances[place] + 1)
                moves.append((place, found, table[one] * table[other]))
        if len(queue) > _MAX_TABLES:
            return None
    whole = sum(math.lgamma(count + 1) for count in counts)
    log_sizes = np.array([whole - sum(math.lgamma(count + 1) for count in table) for table in queue])
    return Overlaps(np.reshape(queue, (-1, k, k)), np.array(distances), log_sizes, np.reshape(moves, (-1, 3)))


def rearranged(counts: tuple[int, ...], distance: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Random arrangements `distance` moves from the ascending one, up to its shuffles. `counts` descend, none 0."""
    k = len(counts)
    if k <= 2:
        tables = (np.diag(counts) + distance * (1 - 2 * np.eye(k, dtype=np.int64)))[None]
        chosen = np.zeros(count, dtype=np.int64)
    elif graph := overlaps(counts):
        tables, logs = graph.tables[graph.distances == distance], graph.log_sizes[graph.distances == distance]
        odds = np.exp(logs - logs.max())
        chosen = rng.choice(len(tables), count, p=odds / odds.sum())
    else:
        return _by_joining_cycles(counts, distance, count, rng)
    return np.array([np.repeat(np.tile(np.arange(k), k), table.ravel()) for table in tables])[chosen]


def _by_joining_cycles(counts: tuple[int, ...], moves: int, count: int, rng: np.random.Generator) -> np.ndarray:
    """Deal the entries into max(counts) hands of distinct values, and grow cycles within the hands by `moves` swaps.

    A cycle that held a value twice would be a detour. The path can still have a short cut across cycles.
    """
    values, draws = np.repeat(np.arange(len(counts)), counts), np.arange(count)
    places = np.arange(len(values))
    hands = (places + rng.integers(counts[0], size=(count, len(counts)))[:, values]) % counts[0]
    order = np.argsort(hands + rng.random(hands.shape) / 2, axis=1)
    starts = np.diff(np.take_along_axis(hands, order, axis=1), axis=1, prepend=-1) > 0
    earlier = places - np.maximum.accumulate(starts * places, axis=1)
    # An entry swaps with one of those before it in its hand, so it is chosen in proportion to their number.
    joining = np.argsort(-earlier / (rng.exponential(size=hands.shape) + 1e-300), axis=1)[:, :moves]
    result = np.tile(values, (count, 1))
    for place in np.sort(joining, axis=1).T:
        one, other = order[draws, place], order[draws, place - 1 - rng.integers(earlier[draws, place])]
        result[draws, one], result[draws, other] = result[draws, other], result[draws, one]
    return result


def short_path(start: np.ndarray, end: np.ndarray) -> int:
    """A number of swaps that turns one arrangement into another: the least for up to three values, and else near it.

    Each differing variable is an arrow from its old value to its new one, and a cycle of m arrows takes m − 1 swaps.
    """
    arrows: defaultdict[int, Counter[int]] = defaultdict(Counter)
    for old, new in zip(start[start != end].tolist(), end[start != end].tolist(), strict=True):
        arrows[old][new] += 1
    cycles, routes = 0, [[old, new] for old, targets in arrows.items() for new in targets if old < new]

    def remove(cycle: list[int]) -> int:
        steps = list(itertools.pairwise([*cycle, cycle[0]]))
        copies = min(arrows[old][new] for old, new in steps)
        for old, new in steps:
            arrows[old] -= Counter({new: copies})
        return copies

    cycles += sum(map(remove, routes))
    for first in list(arrows):
        while arrows[first]:
            path = [first]
            while not (back := [place for place, value in enumerate(path) if arrows[path[-1]][value]]):
                path.append(next(iter(arrows[path[-1]])))
            cycles += remove(path[back[-1] :])
    return int((start != end).sum()) - cycles


class Spreading(NamedTuple):
    """A walk from one arrangement, followed until its phase stops falling with distance."""

    times: np.ndarray
    """From 0 to that limit."""
    phases: np.ndarray
    """The phase lost over the first move at each time, averaged over the moves."""


@cache
def spreading(counts: tuple[int, ...]) -> Spreading:
    """Follow the walk until some outward move x → y has arg(ψ_x / ψ_y) outside (0, π). `overlaps` must exist."""
    from scipy.sparse import coo_array

    graph = overlaps(counts)
    assert graph is not None
    source, target, swaps = graph.moves.T
    outward = graph.distances[target] > graph.distances[source]
    near, far, first = source[outward], target[outward], source[outward] == 0
    degree = int(swaps[source == 0].sum())
    # Every eigenvalue lies within 2·degree of every other, so no phase turns far in one step.
    step = min(1 / (100 * sum(counts)), 1 / (4 * degree))
    flow = coo_array((-1j * step * swaps, (source, target)), shape=(len(graph.tables),) * 2).tocsr()
    state = np.eye(1, len(graph.tables), dtype=complex)[0]
    times, phases, sines = [0.0], [math.pi / 2], np.ones(len(near))
    while True:
        # A Taylor series keeps the tiny amplitudes far away accurate, as long as it reaches them.
        term = state
        for power in range(1, 12 + int(graph.distances[-1]) // len(times)):
            term = flow @ term / power
            state = state + term
        turns = np.angle(state[near]) - np.angle(state[far])
        before, sines = sines, np.where(np.abs(state[far]) > 1e-280, np.sin(turns), 1.0)
        if (crossed := sines < 0).any():
            times.append(times[-1] + step * float((before[crossed] / (before - sines)[crossed]).min()))
            return Spreading(np.array(times), np.array([*phases, phases[-1]]))
        times.append(times[-1] + step)
        phases.append(float(np.average(turns[first] % math.tau, weights=swaps[outward][first])))
