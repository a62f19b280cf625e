"""Telling the caller how a run is going."""

import time
from collections.abc import Callable

from qwoa_compile.progress import Progress

Notify = Callable[[str], None]
"""Called with a line of text for the user."""

_SECONDS_BETWEEN_LINES = 30
_UNITS = (("days", 86_400), ("hours", 3_600), ("minutes", 60), ("seconds", 1))


def ignore(message: str) -> None:
    """The default for a callback that takes messages."""


def duration(seconds: float) -> str:
    """In the largest unit of which there are at least two."""
    unit, size = next((entry for entry in _UNITS if seconds >= 2 * entry[1]), _UNITS[-1])
    return f"{max(2, round(seconds / size)):,} {unit}"


def with_time_left(progress: Progress, notify: Notify) -> Progress:
    """`progress` for one job, which also says now and then how much is left at the pace so far.

    A bar shows on a terminal only, and these lines also reach a log.
    """
    started = spoke = time.monotonic()

    def report(label: str, done: int, total: int) -> None:
        nonlocal spoke
        progress(label, done, total)
        if 0 < done < total and (now := time.monotonic()) - spoke >= _SECONDS_BETWEEN_LINES:
            spoke = now
            notify(f"{label}: {done:,} of {total:,}, with about {duration((now - started) * (total / done - 1))} left.")

    return report
