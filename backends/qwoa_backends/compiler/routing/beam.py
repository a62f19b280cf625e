"""Routing any circuit, gate by gate in its own order, by a beam search over layouts."""

import numpy as np
from numba import njit

from qwoa_backends.compiler.kernels import ascending, doubled, mix
from qwoa_backends.compiler.routing.chip import NOWHERE, Chip

SWAP, BRIDGE = 0, 1
_LOOKAHEAD, _DECAY, _FIRST_WEIGHT = 32, 0.9, 1.5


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
    spent, trail = np.zeros((2, width)), np.full((2, width), NOWHERE, np.int64)
    keys, bridged = np.zeros((2, width), np.uint64), np.zeros((2, width), np.bool_)
    for qubit in range(qubits):
        states[0, 0, qubit] = start[qubit]
        states[0, 0, at + start[qubit]] = qubit
    log, logged = np.empty((1024, 5), np.int32), 0
    room = width * (3 * neighbours.shape[1] + 1)
    options, prices, scores = np.empty((room, 4), np.int32), np.empty(room), np.empty(room)
    side, alive = 0, 1

    for g in range(len(gates)):
        if spent[side, 0] > limit:
            return np.empty((0, 4), np.int32), start, np.inf
        a, b = gates[g, 0], gates[g, 1]
        while True:
            waiting = False
            for s in range(alive):
                waiting |= not bridged[side, s] and hops[states[side, s, a], states[side, s, b]] > 1
            if not waiting:
                break
            found = 0
            for s in range(alive):
                row = states[side, s]
                apart = hops[row[a], row[b]]
                ready = bridged[side, s] or apart == 1
                for choice in range(1 if ready else 3 * neighbours.shape[1]):
                    kind, p, q, price = NOWHERE, 0, 0, 0.0
                    if not ready:
                        p, goal = (row[b], row[a]) if choice % 3 == 1 else (row[a], row[b])
                        q = neighbours[p, choice // 3]
                        if q == NOWHERE or hops[q, goal] >= apart or (choice % 3 == 2 and apart != 2):
                            continue
                        if choice % 3 == 2:
                            kind, price = BRIDGE, 2.0 * (cost[p, q] + cost[q, goal])
                        else:
                            previous = row[last + p]
                            merges = (
                                previous != NOWHERE and previous == row[last + q] and gates[previous, 2] == gates[g, 2]
                            )
                            kind, price = SWAP, cost[p, q] * (1.0 if merges else 2.0 if row[at + q] == NOWHERE else 3.0)
                    score, weight = spent[side, s] + price, _FIRST_WEIGHT
                    for ahead in range(g, min(len(gates), g + _LOOKAHEAD)):
                        x, y = row[gates[ahead, 0]], row[gates[ahead, 1]]
                        if kind == SWAP:
                            x = q if x == p else p if x == q else x
                            y = q if y == p else p if y == q else y
                        if ahead > g:
                            score += weight * cost[x, y]
                            weight *= _DECAY
                        elif kind != BRIDGE and not bridged[side, s]:
                            score += cost[x, y] + 3.0 * (hops[x, y] - 1)
                    options[found, 0], options[found, 1], options[found, 2], options[found, 3] = s, kind, p, q
                    prices[found], scores[found] = price, score
                    found += 1

            kept, other = 0, 1 - side
            for pick in ascending(scores, found):
                if kept == width:
                    break
                s, kind, p, q = options[pick, 0], options[pick, 1], options[pick, 2], options[pick, 3]
                row, key = states[side, s], keys[side, s]
                if kind == SWAP:
                    for qubit in (row[at + p], row[at + q]):
                        key ^= mix(np.uint64((qubit + 1) * sites + p)) ^ mix(np.uint64((qubit + 1) * sites + q))
                done, repeated = bridged[side, s] or kind == BRIDGE, False
                for earlier in range(kept):
                    repeated |= keys[other, earlier] == key and bridged[other, earlier] == done
                if repeated:
                    continue
                new = states[other, kept]
                for i in range(len(row)):
                    new[i] = row[i]
                keys[other, kept], bridged[other, kept] = key, done
                spent[other, kept], trail[other, kept] = spent[side, s] + prices[pick], trail[side, s]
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
                    log[logged, 3], log[logged, 4] = p, trail[side, s]
                    trail[other, kept] = logged
                    logged += 1
                kept += 1
            side, alive = other, kept

        for s in range(alive):
            row = states[side, s]
            row[last + row[a]] = row[last + row[b]] = NOWHERE if bridged[side, s] else g
            if not bridged[side, s]:
                spent[side, s] += cost[row[a], row[b]]
            bridged[side, s] = False

    best = ascending(spent[side], alive)[0]
    moves, entry, count = np.empty((logged, 4), np.int32), trail[side, best], 0
    while entry != NOWHERE:
        count += 1
        for i in range(4):
            moves[logged - count, i] = log[entry, i]
        entry = log[entry, 4]
    return moves[logged - count :], states[side, best, :qubits], spent[side, best]
