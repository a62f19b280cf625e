"""Edge colouring, which sorts commuting two-qubit gates into the fewest parallel rounds.

A graph of largest degree Δ needs Δ or Δ + 1 colours (Vizing's theorem). This tries for Δ by swapping two colours along
a path, a Kempe chain, and adds a colour only after a bounded number of tries.

References:
    Misra and Gries, "A constructive proof of Vizing's theorem" (1992), who swap along such paths to reach Δ + 1.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Sequence

_WORK, _RESTARTS, _TRIES_AN_EDGE = 100_000, 30, 200


def edge_rounds(edges: Sequence[tuple[int, ...]], seed: int = 0) -> list[list[tuple[int, ...]]]:
    """Rounds of disjoint edges: as many as the largest degree, unless a bounded search needs another."""
    rng, order = random.Random(seed), list(edges)
    degree = max(Counter(v for edge in edges for v in edge).values(), default=0)
    best = _coloured(order, degree, rng)
    for _ in range(min(_RESTARTS, _WORK // max(1, len(edges) * degree))):
        if len(best) > degree:
            rng.shuffle(order)
            best = min(best, _coloured(order, degree, rng), key=len)
    return best


def _coloured(edges: Sequence[tuple[int, ...]], colours: int, rng: random.Random) -> list[list[tuple[int, ...]]]:
    partner: dict[int, dict[int, int]] = defaultdict(dict)

    def colour_edge(u: int, v: int, colour: int) -> None:
        partner[u][colour], partner[v][colour] = v, u

    def uncolour_edge(u: int, colour: int) -> int:
        v = partner[u].pop(colour)
        del partner[v][colour]
        return v

    for u, v in edges:
        tries = 0
        while True:
            free_u, free_v = ([c for c in range(colours) if c not in partner[end]] for end in (u, v))
            if shared := set(free_u).intersection(free_v):
                colour_edge(u, v, min(shared))
                break
            # Swapping two colours along their path from v frees one there, unless the path ends at u.
            pair, path = (rng.choice(free_u), rng.choice(free_v)), [v]
            while (colour := pair[(len(path) - 1) % 2]) in partner[path[-1]]:
                path.append(partner[path[-1]][colour])
            if path[-1] != u:
                for step, vertex in enumerate(path[:-1]):
                    uncolour_edge(vertex, pair[step % 2])
                for step, vertex in enumerate(path[:-1]):
                    colour_edge(vertex, path[step + 1], pair[1 - step % 2])
                colour_edge(u, v, pair[0])
                break
            # Otherwise take the colour from its edge at v, and go on with that edge.
            other = uncolour_edge(v, pair[0])
            colour_edge(u, v, pair[0])
            u, v = rng.choice([(v, other), (other, v)])
            tries += 1
            colours += tries % _TRIES_AN_EDGE == 0
    return [sorted((u, at[c]) for u, at in partner.items() if at.get(c, u) > u) for c in range(colours)]
