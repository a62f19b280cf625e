"""Edge colouring, which sorts commuting two-qubit gates into the fewest parallel rounds."""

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

    def paint(u: int, v: int, colour: int) -> None:
        partner[u][colour], partner[v][colour] = v, u

    def scrape(u: int, colour: int) -> int:
        v = partner[u].pop(colour)
        del partner[v][colour]
        return v

    for u, v in edges:
        tries = 0
        while True:
            free_u, free_v = ([c for c in range(colours) if c not in partner[end]] for end in (u, v))
            if shared := set(free_u).intersection(free_v):
                paint(u, v, min(shared))
                break
            # Swapping two colours along their path from v frees one there, unless the path ends at u.
            pair, path = (rng.choice(free_u), rng.choice(free_v)), [v]
            while (colour := pair[(len(path) - 1) % 2]) in partner[path[-1]]:
                path.append(partner[path[-1]][colour])
            if path[-1] != u:
                for step, vertex in enumerate(path[:-1]):
                    scrape(vertex, pair[step % 2])
                for step, vertex in enumerate(path[:-1]):
                    paint(vertex, path[step + 1], pair[1 - step % 2])
                paint(u, v, pair[0])
                break
            # Otherwise take the colour from its edge at v, and go on with that edge.
            other = scrape(v, pair[0])
            paint(u, v, pair[0])
            u, v = rng.choice([(v, other), (other, v)])
            tries += 1
            colours += tries % _TRIES_AN_EDGE == 0
    return [sorted((u, at[c]) for u, at in partner.items() if at.get(c, u) > u) for c in range(colours)]
