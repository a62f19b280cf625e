"""How many shots it takes to see the optimum."""

import math

CONFIDENCE = 0.99


def shots_for(chance: float) -> int | None:
    """The fewest shots that show an outcome of that chance at least once, with 99% confidence. None if too many.

    N shots all miss it with the probability (1 − chance)^N, so N = ⌈ln 0.01 / ln(1 − chance)⌉.
    """
    if chance < 1e-30:
        return None
    return 1 if chance >= CONFIDENCE else math.ceil(math.log1p(-CONFIDENCE) / math.log1p(-chance))
