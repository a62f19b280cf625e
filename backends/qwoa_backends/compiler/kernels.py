"""What the compiled searches share.

Random numbers are plain integer arithmetic, so that a seed means the same on every machine.

A first use waits for numba, and most of that wait would go on allocating arrays and counting references to them. So
compiled code allocates nothing: its caller makes every array, and numba's runtime is switched off.

References:
    Steele, Lea and Flood, "Fast splittable pseudorandom number generators" (2014), for SplitMix64.
    Kirkpatrick, Gelatt and Vecchi, "Optimization by simulated annealing", Science 220, 671 (1983).
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit
from numba.core import event

from qwoa_backends.compiler.first_use import announce

Function = TypeVar("Function", bound=Callable[..., Any])

int64 = cast(Callable[[Any], int], np.int64)
"""One type for every integer. numba compiles a function anew for each type or plain constant that is passed to it."""

_LEAN: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
_searches: set[Any] = set()


def search(function: Function) -> Function:
    """Compiles a function that Python calls, and keeps it on disk."""
    _searches.add(compiled := njit(cache=True, **_LEAN)(function))
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """Compiles a function that only compiled code may call."""
    unwrapped: dict[str, Any] = _LEAN | {"no_cpython_wrapper": True}
    return cast(Function, njit(**unwrapped)(function))


def compilations() -> int:
    """How many searches this process has had to compile, for want of them on disk."""
    return sum(compiled.stats.cache_misses.total() for compiled in _searches)


class _Announcer(event.Listener):
    def on_start(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in _searches:
            announce(finished=False)

    def on_end(self, compilation: Any) -> None:
        if compilation.data["dispatcher"] in _searches:
            announce(finished=True)


event.register("numba:compile", _Announcer())


def stream(*seeds: int) -> np.ndarray:
    """The state of a SplitMix64 generator."""
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64)


@inner
def mix(value: np.uint64) -> np.uint64:
    """SplitMix64's scrambler, which also serves as a hash."""
    value = (value ^ (value >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    value = (value ^ (value >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return value ^ (value >> np.uint64(31))


@inner
def random_below(state: np.ndarray, bound: int) -> int:
    """A random integer from 0 to `bound` − 1. This advances `state`."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    return int64(((mix(state[0]) >> np.uint64(32)) * np.uint64(bound)) >> np.uint64(32))


@inner
def metropolis_margin(state: np.ndarray, temperature: float) -> float:
    """How much worse a move may be and still be taken.

    The Metropolis rule accepts a rise Δ where u < exp(−Δ/T) for a uniform u, so where Δ < −T·ln(u). The logarithm is
    linear between powers of 2 here, since maths libraries differ between machines.
    """
    value, halvings = random_below(state, int64(1 << 30)) + 1, 0
    while value <= 1 << 29:
        value *= 2
        halvings += 1
    return 0.693 * temperature * (halvings + 2 - value / (1 << 29))


@inner
def stable_argsort(keys: np.ndarray, count: int, orders: np.ndarray) -> None:
    """Fills orders[0] with the places of the first `count` keys in ascending order, ties in their own order.

    The second row of `orders` is scratch space.
    """
    now, run = 0, 1
    for i in range(count):
        orders[0, i] = i
    while run < count or now:
        order, merged = orders[now], orders[1 - now]
        for low in range(0, count, 2 * run):
            middle, high = min(low + run, count), min(low + 2 * run, count)
            i, j = low, middle
            for out in range(low, high):
                if j == high or (i < middle and keys[order[i]] <= keys[order[j]]):
                    merged[out], i = order[i], i + 1
                else:
                    merged[out], j = order[j], j + 1
        now, run = 1 - now, 2 * run


def moves_up_to(log: np.ndarray, last: int) -> np.ndarray:
    """The rows of a beam search's log that lead to the row `last`. Each row ends with the one before it, or −1."""
    rows, previous = [], log[:, -1]
    while last >= 0:
        rows.append(last)
        last = previous.item(last)
    return log[rows[::-1], :-1]
