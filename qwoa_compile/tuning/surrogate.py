"""A Gaussian-process model of noisy measurements of γ, t and β, which proposes where to measure next.

Few shots make any one comparison unreliable, so every round's estimate is pooled, weighted by its own variance.
"""

import numpy as np

# Over log γ, log t and β: how far the figure stays correlated, and how far one round may step.
_LENGTHS = np.array([0.8, 0.6, 0.6])
_REACH = np.array([0.35, 0.25, 0.15])
# Most tuned problems lie near these coordinates.
_USUAL = np.array([0.0, 0.0, 0.25])
_CANDIDATES = 256
# A candidate is rated at this many standard deviations above its mean: its upper confidence bound.
_EXPLORATION = 1.0


class Surrogate:
    """Points are `Coordinates`, and higher gains are better."""

    def __init__(self, bounds: np.ndarray, seed: int) -> None:
        self._bounds, self._rng = bounds, np.random.default_rng(seed)
        self._seen: list[tuple[np.ndarray, float, float]] = []

    def add(self, point: np.ndarray, gain: float, variance: float) -> None:
        self._seen.append((np.append(np.log(point[:2]), point[2]), gain, variance))

    def best(self) -> int:
        """Which of the added points the model rates highest."""
        return int(self._predict(np.array([place for place, _, _ in self._seen]))[0].argmax())

    def propose(self) -> np.ndarray:
        """The point near the best so far with the highest upper confidence bound."""
        if len(self._seen) < 2:
            far = not self._seen or (np.abs(self._seen[0][0] - _USUAL) > _REACH).any()
            place = _USUAL if far else self._seen[0][0] + _REACH * [0.6, 0.3, -0.6]
        else:
            candidates = self._seen[self.best()][0] + _REACH * self._rng.uniform(-1, 1, (_CANDIDATES, 3))
            candidates[:, 2] = candidates[:, 2].clip(*self._bounds[2])
            mean, spread = self._predict(candidates)
            place = candidates[(mean + _EXPLORATION * spread).argmax()]
        return np.asarray(np.append(np.exp(place[:2]), place[2]).clip(*self._bounds.T))

    def _predict(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The mean and standard deviation at `places`, in units of the signal."""
        known, gains, variances = map(np.array, zip(*self._seen, strict=True))
        signal = 4 * (gains.var() + variances.mean()) or 1.0
        across = _correlation(known, places)
        weights = np.linalg.solve(_correlation(known, known) + np.diag(variances / signal + 1e-6), across)
        # Far from any measurement, expect a little worse than has been seen.
        mean = ((gains - gains.mean()) / signal**0.5 + 1) @ weights
        return mean, np.sqrt(np.maximum(0, 1 - (across * weights).sum(axis=0)))


def _correlation(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.asarray(np.exp(-0.5 * (((first[:, None] - second[None]) / _LENGTHS) ** 2).sum(axis=2)))
