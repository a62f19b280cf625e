"""Telling the caller when a search waits for numba, which compiles it once and keeps the result on disk."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from qwoa_compile.progress import Progress, silent

LABEL = "Compiling the searches with numba (first use only)"

_progress: ContextVar[Progress] = ContextVar("progress", default=silent)


@contextmanager
def announced_to(progress: Progress) -> Iterator[None]:
    """Within this, `progress` hears of each search that numba compiles."""
    token = _progress.set(progress)
    try:
        yield
    finally:
        _progress.reset(token)


def announce(finished: bool) -> None:
    _progress.get()(LABEL, int(finished), 1)
