"""A beam search for a short CX circuit in which some wire holds each of a graph's edges as a parity.

Wires hold parities of at most two variables, so they are a spanning tree on the variables and a ground node: a wire
holding x_a is the edge (a, ground). A CX turns (a, b) into (a, c) along another edge (b, c). Each term needs a CX, and
so does each wire that must return to ground, which bounds what is left from below.

References:
    Amy, Azimzadeh and Mosca, arXiv 1712.01859, define parity networks. Their synthesis is a different heuristic.
"""

from typing import NamedTuple

import numpy as np

from qwoa_backends.compiler.kernels import inner, int64, mix, search, stable_argsort

_ONE = np.uint64(1)
_TERM_WEIGHT = 64
# Columns. A state's tallies are its terms left, its wires off the ground, its terms one CX away, and what its late
# gates have cost. A candidate is the state that it comes from, a move (a, b, c), and then the tallies that it leads to.
# The history omits those.
_TERMS, _OFF_GROUND, _NEAR, _DELAYS = range(4)
_PARENT, _A, _B, _C, _TALLIES = range(5)


class _Beam(NamedTuple):
    """The first six arrays hold the states of this step and of the next."""

    trees: np.ndarray
    terms_left: np.ndarray
    tallies: np.ndarray
    keys: np.ndarray
    towards_ground: np.ndarray
    """Each node's next on its way to the ground. The wire between the two is filed under the node."""
    free: np.ndarray
    """The depth at which each wire's last gate ends."""
    history: np.ndarray
    members: np.ndarray
    """The neighbours of one node."""


class _Pool(NamedTuple):
    """The candidates for the next step, with as many spare rows as the beam is wide."""

    candidates: np.ndarray
    ranks: np.ndarray
    keys: np.ndarray
    orders: np.ndarray


@inner
def _has(rows: np.ndarray, a: int, b: int) -> int:
    """Whether a graph has the edge (a, b). Each node's neighbours are a row of bits, in 64-bit words."""
    return int64(rows[a, b >> 6] >> np.uint64(b & 63) & _ONE)


@inner
def _toggle(rows: np.ndarray, a: int, b: int) -> None:
    rows[a, b >> 6] ^= _ONE << np.uint64(b & 63)
    rows[b, a >> 6] ^= _ONE << np.uint64(a & 63)


@inner
def _popcount(bits: np.uint64) -> int:
    bits -= bits >> _ONE & np.uint64(0x5555555555555555)
    bits = (bits & np.uint64(0x3333333333333333)) + (bits >> np.uint64(2) & np.uint64(0x3333333333333333))
    bits = bits + (bits >> np.uint64(4)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return int64(bits * np.uint64(0x0101010101010101) >> np.uint64(56))


@inner
def _terms_one_cx_away(tree: np.ndarray, left: np.ndarray, a: int, b: int) -> int:
    """The terms still left that the tree edge (a, b) puts one free CX away."""
    found, ground = 0, len(tree) - 1
    if a != ground and b != ground:
        for word in range(tree.shape[1]):
            found += _popcount(left[a, word] & tree[b, word]) + _popcount(left[b, word] & tree[a, word])
    return found


@inner
def _edge_hash(salt: np.uint64, a: int, b: int) -> np.uint64:
    return mix(salt + np.uint64(min(a, b) << 20 | max(a, b)))


def search_parities(
    n: int, edges: np.ndarray, width: int, max_cx: int, salt: np.uint64, weights: tuple[int, int, int]
) -> np.ndarray:
    """Moves (a, b, c) that visit every edge, with n for ground. None are returned if `max_cx` CX are not enough.

    The `width` states of lowest score survive each step. Against 64 for a term left, `weights` are for a wire off the
    ground, for a term one CX away, which counts in favour, and for each step by which a gate ends later than it would
    if no wire ever waited. A hash seeded by `salt` breaks ties.
    """
    words, capacity = n // 64 + 1, 8 * width + 64
    beam = _Beam(
        np.zeros((2, width, n + 1, words), np.uint64),
        np.zeros((2, width, n + 1, words), np.uint64),
        np.zeros((2, width, 4), np.int64),
        np.zeros((2, width), np.uint64),
        np.full((2, width, n + 1), n, np.int32),
        np.zeros((2, width, n + 1), np.int32),
        np.empty((max_cx, width, _TALLIES), np.int32),
        np.empty(n + 1, np.int64),
    )
    rows = capacity + width
    pool = _Pool(
        np.empty((rows, _TALLIES + 4), np.int64),
        np.empty(rows),
        np.empty(rows, np.uint64),
        np.empty((2, rows), np.int64),
    )
    steps, state = _search(edges, salt, weights, beam, pool)
    moves = np.empty((steps, 3), np.int32)
    for step in reversed(range(steps)):
        state, moves[step] = beam.history[step, state, _PARENT], beam.history[step, state, _A:]
    return moves


@search
def _search(
    edges: np.ndarray, salt: np.uint64, weights: tuple[int, int, int], beam: _Beam, pool: _Pool
) -> tuple[int, int]:
    """How many steps the best route takes, and its last state."""
    trees, terms_left, tallies, keys, towards_ground, free, history, members = beam
    off_ground_weight, near_weight, delay_weight = weights
    candidates, ranks, new_keys, _ = pool
    max_cx, width, n, words = len(history), trees.shape[1], trees.shape[2] - 1, trees.shape[3]
    ground, capacity = n, len(ranks) - width
    for a in range(n):
        _toggle(trees[0, 0], a, ground)
    for e in range(len(edges)):
        _toggle(terms_left[0, 0], edges[e, 0], edges[e, 1])
    tallies[0, 0, _TERMS] = len(edges)
    now, alive, best, ending = 0, 1, max_cx, (0, 0)

    for step in range(max_cx):
        found, cutoff = int64(0), np.inf
        for s in range(alive):
            tree, left = trees[now, s], terms_left[now, s]
            terms, off_ground, near = tallies[now, s, _TERMS], tallies[now, s, _OFF_GROUND], tallies[now, s, _NEAR]
            for b in range(n + 1):
                degree = 0
                for word in range(words):
                    bits = tree[b, word]
                    while bits:
                        members[degree] = 64 * word + _popcount(~bits & (bits - _ONE))
                        bits &= bits - _ONE
                        degree += 1
                for i in range(degree if degree > 1 else 0):
                    a = members[i]
                    changed = free[now, s, a if towards_ground[now, s, a] == b else b]
                    lost = _terms_one_cx_away(tree, left, a, b)
                    for word in range(words):
                        bits = tree[b, word] & left[a, word] if b == ground else tree[b, word]
                        while bits:
                            c = 64 * word + _popcount(~bits & (bits - _ONE))
                            bits &= bits - _ONE
                            covers = _has(left, a, c)
                            new_off_ground = off_ground + (b == ground) - (c == ground)
                            if c == a or step + 1 + terms - covers + new_off_ground >= best:
                                continue
                            new_near = near - lost + _terms_one_cx_away(tree, left, a, c)
                            score = _TERM_WEIGHT * (terms - covers) + off_ground_weight * new_off_ground
                            control = free[now, s, c if towards_ground[now, s, c] == b else b]
                            late = max(0, n * int64(max(changed, control)) - 2 * step)
                            delays = tallies[now, s, _DELAYS] + delay_weight * late // n
                            score += delays - near_weight * new_near
                            if score << 24 > cutoff:
                                continue
                            key = keys[now, s] ^ _edge_hash(salt, a, b) ^ _edge_hash(salt, a, c)
                            if covers:
                                key ^= _edge_hash(~salt, a, c)
                            rank = (score << 24) + int64(key >> np.uint64(40))
                            if rank >= cutoff:
                                continue
                            row = (s, a, b, c, terms - covers, new_off_ground, new_near, delays)
                            for place in range(len(row)):
                                candidates[found, place] = row[place]
                            ranks[found], new_keys[found] = rank, key
                            found += 1
                            if found == capacity:
                                found = _keep_best(pool, found, width)
                                cutoff = ranks[found - 1] if found == width else cutoff

        alive, following = _keep_best(pool, found, width), 1 - now
        for s in range(alive):
            parent, a, b, c = candidates[s, _PARENT], candidates[s, _A], candidates[s, _B], candidates[s, _C]
            tree, left = trees[following, s], terms_left[following, s]
            onward, ends = towards_ground[following, s], free[following, s]
            for node in range(n + 1):
                onward[node], ends[node] = towards_ground[now, parent, node], free[now, parent, node]
                for word in range(words):
                    tree[node, word], left[node, word] = (
                        trees[now, parent, node, word],
                        terms_left[now, parent, node, word],
                    )
            target, source = a if onward[a] == b else b, c if onward[c] == b else b
            ends[target] = ends[source] = max(ends[target], ends[source]) + 1
            if target == a:
                onward[a] = c
            else:  # The way from b to the ground led through a, and now leads through c.
                onward[b], onward[c] = c, a
            _toggle(tree, a, b)
            _toggle(tree, a, c)
            if _has(left, a, c):
                _toggle(left, a, c)
            for i in range(_TALLIES):
                history[step, s, i] = candidates[s, i]
            for i in range(4):
                tallies[following, s, i] = candidates[s, _TALLIES + i]
            keys[following, s] = new_keys[s]
            total = step + 1 + tallies[following, s, _OFF_GROUND]
            if tallies[following, s, _TERMS] == 0 and total < best:
                best, ending = total, (step + 1, s)
        now = following
        if not alive:
            break
    return ending


@inner
def _keep_best(pool: _Pool, found: int, width: int) -> int:
    """Moves the `width` lowest-ranked distinct candidates to the front. Equal states have equal ranks, so they meet."""
    ranks, orders = pool.ranks, pool.orders
    stable_argsort(ranks, found, orders)
    spare, kept = len(ranks) - width, 0
    for place in range(found):
        if kept < width and (kept == 0 or ranks[orders[0, place]] != ranks[spare + kept - 1]):
            _copy(pool, orders[0, place], spare + kept)
            kept += 1
    for place in range(kept):
        _copy(pool, spare + place, place)
    return kept


@inner
def _copy(pool: _Pool, source: int, target: int) -> None:
    for column in range(pool.candidates.shape[1]):
        pool.candidates[target, column] = pool.candidates[source, column]
    pool.ranks[target], pool.keys[target] = pool.ranks[source], pool.keys[source]
