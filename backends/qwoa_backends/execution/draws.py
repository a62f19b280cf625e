"""Measuring a state vector."""

import numpy as np

from qwoa_compile.simulation.arrays import blocks, squared


def drawn_indices(amplitudes: np.ndarray, shots: int, seed: int | np.random.Generator) -> np.ndarray:
    """The index that each of `shots` measurements gives, with no temporary the size of the state."""
    rng, parts = np.random.default_rng(seed), list(blocks(len(amplitudes)))
    totals = np.array([squared(amplitudes[part]).sum(dtype=float) for part in parts])
    indices = []
    for part, share in zip(parts, rng.multinomial(shots, totals / totals.sum()), strict=True):
        if share:
            odds = squared(amplitudes[part]).astype(float)
            indices.append(part.start + rng.choice(len(odds), share, p=odds / odds.sum()))
    return np.concatenate(indices)
