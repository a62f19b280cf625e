"""Lists of sizes as users write them."""

import re
from collections.abc import Iterable

from qwoa_compile.errors import InputError
from qwoa_compile.limits import check_limit

_MAX_SIZES = 2_000
_NUMBER = r"0*([1-9][0-9]{0,17})"
_RANGE = re.compile(rf"{_NUMBER}(?:\.\.{_NUMBER}(?::{_NUMBER})?)?")


def parse_sizes(texts: Iterable[str]) -> list[int]:
    """The sizes in texts such as "12", "4..50", "10..100:10" and "8,16,32", each once."""
    sizes: dict[int, None] = {}
    for part in (part.strip() for text in texts for part in text.split(",")):
        match = _RANGE.fullmatch(part)
        if not match or int(match[2] or match[1]) < int(match[1]):
            raise InputError(
                f"{part!r:.40} is not a size. Use a whole number from 1, a rising range such as 4..50 or 10..100:10, "
                "or a list such as 8,16,32."
            )
        span = range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1))
        check_limit(len(sizes) + len(span), _MAX_SIZES, "sizes", "Add a step, as in 100..10000:100.")
        sizes |= dict.fromkeys(span)
    return list(sizes)
