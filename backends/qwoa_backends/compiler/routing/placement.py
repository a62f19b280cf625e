"""Choosing where qubits start: a quadratic assignment of interactions to distances, solved by simulated annealing."""

from typing import NamedTuple

import numpy as np
from numba import njit

from qwoa_backends.compiler.kernels import metropolis_margin, random_below
from qwoa_backends.compiler.routing.chip import NOWHERE, Chip


class Adjacency(NamedTuple):
    """A list of pairs in sparse rows: qubit q meets partners[starts[q]:starts[q + 1]], in those `rows` of the list."""

    starts: np.ndarray
    partners: np.ndarray
    rows: np.ndarray


def adjacency(qubits: int, pairs: np.ndarray) -> Adjacency:
    ends = pairs.T.ravel()
    order = np.argsort(ends, kind="stable")
    starts = np.searchsorted(ends[order], np.arange(qubits + 1))
    return Adjacency(
        starts.astype(np.int32),
        pairs.T[::-1].ravel()[order].astype(np.int32),
        (order % max(1, len(pairs))).astype(np.int32),
    )


def compact_layout(chip: Chip, qubits: int) -> np.ndarray:
    """The qubits in order on the sites nearest the cheapest centre."""
    nearest = np.argsort(chip.cost, axis=1, kind="stable")[:, :qubits]
    spread = np.take_along_axis(chip.cost, nearest, axis=1).sum(axis=1, dtype=float)
    return np.sort(nearest[spread.argmin()]).astype(np.int32)


def anneal_layout(
    chip: Chip, pairs: np.ndarray, qubits: int, moves: int, rng: np.ndarray, readout: float = 1.0
) -> np.ndarray:
    """A site for each qubit, such that the qubits of each of `pairs` are close by cheap edges and read out well.

    `readout` is the share of the readout cost that `pairs` bear.
    """
    distinct, times = np.unique(np.sort(pairs, axis=1), axis=0, return_counts=True)
    starts, partners, rows = adjacency(qubits, distinct)
    layout = compact_layout(chip, qubits)
    temperature = float(times.sum()) / qubits * (1 + qubits**0.5 / 4)
    _anneal(
        layout,
        starts,
        partners,
        times[rows].astype(float),
        chip._replace(readout=chip.readout * readout / 2),
        moves,
        temperature,
        rng,
    )
    return layout


@njit(cache=True)
def occupants(layout: np.ndarray, sites: int) -> np.ndarray:
    at = np.full(sites, NOWHERE, np.int32)
    for qubit in range(len(layout)):
        at[layout[qubit]] = qubit
    return at


@njit(cache=True)
def _anneal(
    layout: np.ndarray,
    starts: np.ndarray,
    partners: np.ndarray,
    weights: np.ndarray,
    chip: Chip,
    moves: int,
    temperature: float,
    rng: np.ndarray,
) -> None:
    cost, neighbours, readout = chip.cost, chip.neighbours, chip.readout
    at = occupants(layout, len(cost))
    for move in range(moves):
        u = random_below(rng, len(layout))
        here, degree = layout[u], starts[u + 1] - starts[u]
        # Move next to a partner or by one step, in turn. Every eighth move jumps anywhere.
        anchor = layout[partners[starts[u] + random_below(rng, degree)]] if degree and move % 2 else here
        there = neighbours[anchor, random_below(rng, neighbours.shape[1])] if move % 8 else random_below(rng, len(cost))
        if there < 0 or there == here:
            continue
        v = at[there]
        change = 0.0 if v != NOWHERE else readout[there] - readout[here]
        for mover, other, old, new in (
            (np.int64(u), np.int64(v), np.int64(here), np.int64(there)),
            (np.int64(v), np.int64(u), np.int64(there), np.int64(here)),
        ):
            if mover != NOWHERE:
                for i in range(starts[mover], starts[mover + 1]):
                    if partners[i] != other:
                        site = layout[partners[i]]
                        change += weights[i] * (cost[new, site] - cost[old, site])
        left = 1 - move / moves
        if change <= metropolis_margin(rng, temperature * left * left):
            layout[u], at[there], at[here] = there, u, v
            if v != NOWHERE:
                layout[v] = here
