"""Routing any circuit, gate by gate in its own order, by a beam search over layouts.

A layout is scored by its cost so far and by the distances of the next gates, with weights that decay.

References:
    Li, Ding and Xie, arXiv 1809.02573 (SABRE), for scoring a swap by looking ahead.
"""

import numpy as np
from numba import njit

from qwoa_backends.compiler.kernels import doubled, mix, stable_argsort
from qwoa_backends.compiler.routing.chip import NOWHERE, Chip

SWAP, BRIDGE = 0, 1
_LOOKAHEAD, _DECAY, _FIRST_WEIGHT = 32, 0.9, 1.5
# What to try with each neighbour of a gate's qubit.
_MOVE_CONTROL, _MOVE_TARGET, _BRIDGE_FROM_CONTROL = range(3)
# Columns: of a gate, and of the log of moves, in which each names the one before it.
_CONTROL, _TARGET, _SEGMENT = range(3)
_PREVIOUS = 4


@njit(cache=True)
def route_gates(
    gates: np.ndarray, start: np.ndarray, chip: Chip, width: int, limit: float
) -> tuple[np.ndarray, np.ndarray, float]:
    """The moves that make each of `gates` (control, target, segment) local, the last layout, and the cost.

    A move is (gate, SWAP, site, site), made before that gate, or (gate, BRIDGE, middle site, 0). A swap straight
    after a CX of the same segment on the same sites costs one CX, not three. Past `limit`, the cost is infinite.
    """
    hops, cost, neighbours = chip.hops, chip.cost, chip.neighbours
    qubits, sites = len(start), len(cost)
    # A state's row: each qubit's site, each site's qubit, and each site's last gate.
    at, last = qubits, qubits + sites
    states = np.full((2, width, qubits + 2 * sites), NOWHERE, np.int32)
    spent, last_move = np.zeros((2, width)), np.full((2, width), NOWHERE, np.int64)
    keys, bridged = np.zeros((2, width), np.uint64), np.zeros((2, width), np.bool_)
    for qubit in range(qubits):
        states[0, 0, qubit] = start[qubit]
        states[0, 0, at + start[qubit]] = qubit
    log, logged = np.empty((1024, 5), np.int32), 0
    # A candidate's row: the state it comes from, the kind of move, and its two sites.
    capacity = width * (3 * neighbours.shape[1] + 1)
    candidates, prices, scores = np.empty((capacity, 4), np.int32), np.empty(capacity), np.empty(capacity)
    now, alive = 0, 1

    for g in range(len(gates)):
        if spent[now, 0] > limit:
            return np.empty((0, 4), np.int32), start, np.inf
        a, b = gates[g, _CONTROL], gates[g, _TARGET]
        while True:
            waiting = False
            for s in range(alive):
                waiting |= not bridged[now, s] and hops[states[now, s, a], states[now, s, b]] > 1
            if not waiting:
                break
            found = 0
            for s in range(alive):
                row = states[now, s]
                apart = hops[row[a], row[b]]
                ready = bridged[now, s] or apart == 1
                for choice in range(1 if ready else 3 * neighbours.shape[1]):
                    kind, p, q, price = NOWHERE, 0, 0, 0.0
                    if not ready:
                        p, goal = (row[b], row[a]) if choice % 3 == _MOVE_TARGET else (row[a], row[b])
                        q = neighbours[p, choice // 3]
                        bridges = choice % 3 == _BRIDGE_FROM_CONTROL
                        if q == NOWHERE or hops[q, goal] >= apart or (bridges and apart != 2):
                            continue
                        if bridges:
                            kind, price = BRIDGE, 2.0 * (cost[p, q] + cost[q, goal])
                        else:
                            previous = row[last + p]
                            merges = (
                                previous != NOWHERE
                                and previous == row[last + q]
                                and gates[previous, _SEGMENT] == gates[g, _SEGMENT]
                            )
                            kind, price = SWAP, cost[p, q] * (1.0 if merges else 2.0 if row[at + q] == NOWHERE else 3.0)
                    score, weight = spent[now, s] + price, _FIRST_WEIGHT
                    for ahead in range(g, min(len(gates), g + _LOOKAHEAD)):
                        x, y = row[gates[ahead, _CONTROL]], row[gates[ahead, _TARGET]]
                        if kind == SWAP:
                            x = q if x == p else p if x == q else x
                            y = q if y == p else p if y == q else y
                        if ahead > g:
                            score += weight * cost[x, y]
                            weight *= _DECAY
                        elif kind != BRIDGE and not bridged[now, s]:
                            score += cost[x, y] + 3.0 * (hops[x, y] - 1)
                    candidates[found, 0], candidates[found, 1] = s, kind
                    candidates[found, 2], candidates[found, 3] = p, q
                    prices[found], scores[found] = price, score
                    found += 1

            kept, following = 0, 1 - now
            for pick in stable_argsort(scores, found):
                if kept == width:
                    break
                s, kind, p, q = candidates[pick, 0], candidates[pick, 1], candidates[pick, 2], candidates[pick, 3]
                row, key = states[now, s], keys[now, s]
                if kind == SWAP:
                    for qubit in (row[at + p], row[at + q]):
                        key ^= mix(np.uint64((qubit + 1) * sites + p)) ^ mix(np.uint64((qubit + 1) * sites + q))
                done, repeated = bridged[now, s] or kind == BRIDGE, False
                for earlier in range(kept):
                    repeated |= keys[following, earlier] == key and bridged[following, earlier] == done
                if repeated:
                    continue
                new = states[following, kept]
                for i in range(len(row)):
                    new[i] = row[i]
                keys[following, kept], bridged[following, kept] = key, done
                spent[following, kept], last_move[following, kept] = spent[now, s] + prices[pick], last_move[now, s]
                if kind == SWAP:
                    for site, qubit in ((q, row[at + p]), (p, row[at + q])):
                        new[at + site], new[last + site] = qubit, NOWHERE
                        if qubit != NOWHERE:
                            new[qubit] = site
                elif kind == BRIDGE:
                    new[last + q] = NOWHERE
                if kind != NOWHERE:
                    if logged == len(log):
                        log = doubled(log)
                    log[logged, 0], log[logged, 1], log[logged, 2] = g, kind, q
                    log[logged, 3], log[logged, _PREVIOUS] = p, last_move[now, s]
                    last_move[following, kept] = logged
                    logged += 1
                kept += 1
            now, alive = following, kept

        for s in range(alive):
            row = states[now, s]
            row[last + row[a]] = row[last + row[b]] = NOWHERE if bridged[now, s] else g
            if not bridged[now, s]:
                spent[now, s] += cost[row[a], row[b]]
            bridged[now, s] = False

    best = stable_argsort(spent[now], alive)[0]
    moves, entry, count = np.empty((logged, 4), np.int32), last_move[now, best], 0
    while entry != NOWHERE:
        count += 1
        for i in range(4):
            moves[logged - count, i] = log[entry, i]
        entry = log[entry, _PREVIOUS]
    return moves[logged - count :], states[now, best, :qubits], spent[now, best]
