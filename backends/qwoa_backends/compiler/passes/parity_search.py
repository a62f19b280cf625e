"""A beam search for a short CX circuit in which some wire holds each of a graph's edges as a parity.

Wires hold parities of at most two variables, so they are a spanning tree on the variables and a ground node: a wire
holding x_a is the edge (a, ground). A CX turns (a, b) into (a, c) along another edge (b, c). Each term needs a CX, and
so does each wire that must return to ground, which bounds what is left from below.
"""

import numpy as np
from numba import njit

from qwoa_backends.compiler.kernels import ascending, mix

_ONE = np.uint64(1)


@njit(cache=True)
def _has(rows: np.ndarray, a: int, b: int) -> int:
    return np.int64(rows[a, b >> 6] >> np.uint64(b & 63) & _ONE)  # type: ignore[return-value]


@njit(cache=True)
def _toggle(rows: np.ndarray, a: int, b: int) -> None:
    rows[a, b >> 6] ^= _ONE << np.uint64(b & 63)
    rows[b, a >> 6] ^= _ONE << np.uint64(a & 63)


@njit(cache=True)
def _ones(bits: np.uint64) -> int:
    bits -= bits >> _ONE & np.uint64(0x5555555555555555)
    bits = (bits & np.uint64(0x3333333333333333)) + (bits >> np.uint64(2) & np.uint64(0x3333333333333333))
    bits = bits + (bits >> np.uint64(4)) & np.uint64(0x0F0F0F0F0F0F0F0F)
    return np.int64(bits * np.uint64(0x0101010101010101) >> np.uint64(56))  # type: ignore[return-value]


@njit(cache=True)
def _across(tree: np.ndarray, left: np.ndarray, a: int, b: int) -> int:
    """The terms still left that the tree edge (a, b) puts one free CX away."""
    found, ground = 0, len(tree) - 1
    if a != ground and b != ground:
        for word in range(tree.shape[1]):
            found += _ones(left[a, word] & tree[b, word]) + _ones(left[b, word] & tree[a, word])
    return found


@njit(cache=True)
def _key(salt: np.uint64, a: int, b: int) -> np.uint64:
    return mix(salt + np.uint64(min(a, b) << 20 | max(a, b)))


@njit(cache=True)
def search_parities(
    n: int, edges: np.ndarray, width: int, ceiling: int, salt: np.uint64, lift_weight: int, near_weight: int
) -> np.ndarray:
    """Moves (a, b, c) that visit every edge, with n for ground. None are returned if `ceiling` CX are not enough."""
    words, ground = n // 64 + 1, n
    trees, lefts = np.zeros((2, width, n + 1, words), np.uint64), np.zeros((2, width, n + 1, words), np.uint64)
    # A state's figures: terms left, wires off the ground, and terms one free CX away.
    figures, keys = np.zeros((2, width, 3), np.int64), np.zeros((2, width), np.uint64)
    for a in range(n):
        _toggle(trees[0, 0], a, ground)
    for e in range(len(edges)):
        _toggle(lefts[0, 0], edges[e, 0], edges[e, 1])
    figures[0, 0, 0] = len(edges)
    history = np.empty((ceiling, width, 4), np.int32)
    room = 8 * width + 64
    options, ranks, fresh = np.empty((room, 7), np.int64), np.empty(room), np.empty(room, np.uint64)
    members = np.empty(n + 1, np.int64)
    side, alive, best, ending = 0, 1, ceiling, (0, 0)

    for step in range(ceiling):
        found, cutoff = 0, np.inf
        for s in range(alive):
            tree, left = trees[side, s], lefts[side, s]
            terms, lifted, near = figures[side, s, 0], figures[side, s, 1], figures[side, s, 2]
            for b in range(n + 1):
                degree = 0
                for word in range(words):
                    bits = tree[b, word]
                    while bits:
                        members[degree] = 64 * word + _ones(~bits & (bits - _ONE))
                        bits &= bits - _ONE
                        degree += 1
                for i in range(degree if degree > 1 else 0):
                    a = members[i]
                    lost = _across(tree, left, a, b)
                    for word in range(words):
                        bits = tree[b, word] & left[a, word] if b == ground else tree[b, word]
                        while bits:
                            c = 64 * word + _ones(~bits & (bits - _ONE))
                            bits &= bits - _ONE
                            hit = _has(left, a, c)
                            nolift_weighted = lifted + (b == ground) - (c == ground)
                            if c == a or step + 1 + terms - hit + nolift_weighted >= best:
                                continue
                            nonear_weight = near - lost + _across(tree, left, a, c)
                            score = 64 * (terms - hit) + lift_weight * nolift_weighted - near_weight * nonear_weight
                            if score << 24 > cutoff:
                                continue
                            key = keys[side, s] ^ _key(salt, a, b) ^ _key(salt, a, c)
                            if hit:
                                key ^= _key(~salt, a, c)
                            rank = (score << 24) + np.int64(key >> np.uint64(40))
                            if rank >= cutoff:
                                continue
                            for place, value in enumerate((s, a, b, c, terms - hit, nolift_weighted, nonear_weight)):
                                options[found, place] = value
                            ranks[found], fresh[found] = rank, key
                            found += 1
                            if found == room:
                                found = _keep_best(options, ranks, fresh, found, width)
                                cutoff = ranks[found - 1] if found == width else cutoff

        alive, other = _keep_best(options, ranks, fresh, found, width), 1 - side
        for s in range(alive):
            parent, a, b, c = options[s, 0], options[s, 1], options[s, 2], options[s, 3]
            tree, left = trees[other, s], lefts[other, s]
            for node in range(n + 1):
                for word in range(words):
                    tree[node, word], left[node, word] = (
                        trees[side, parent, node, word],
                        lefts[side, parent, node, word],
                    )
            _toggle(tree, a, b)
            _toggle(tree, a, c)
            if _has(left, a, c):
                _toggle(left, a, c)
            for i in range(4):
                history[step, s, i] = options[s, i]
            for i in range(3):
                figures[other, s, i] = options[s, 4 + i]
            keys[other, s] = fresh[s]
            if options[s, 4] == 0 and step + 1 + options[s, 5] < best:
                best, ending = step + 1 + options[s, 5], (step + 1, s)
        side = other
        if not alive:
            break

    steps, s = ending
    moves = np.empty((steps, 3), np.int32)
    for step in range(steps - 1, -1, -1):
        for i in range(3):
            moves[step, i] = history[step, s, 1 + i]
        s = history[step, s, 0]
    return moves


@njit(cache=True)
def _keep_best(options: np.ndarray, ranks: np.ndarray, keys: np.ndarray, found: int, width: int) -> int:
    """Moves the `width` lowest-ranked distinct options to the front. Equal states have equal ranks, so they meet."""
    order = ascending(ranks, found)
    old_options, old_ranks, old_keys, kept = options.copy(), ranks.copy(), keys.copy(), 0
    for i in order:
        if kept < width and (kept == 0 or old_ranks[i] != ranks[kept - 1]):
            for j in range(options.shape[1]):
                options[kept, j] = old_options[i, j]
            ranks[kept], keys[kept] = old_ranks[i], old_keys[i]
            kept += 1
    return kept
