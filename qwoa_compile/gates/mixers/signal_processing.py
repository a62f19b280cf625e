"""Generalised quantum signal processing for exp(−iτ cos φ), from a walk operator with eigenvalues z = e^(±iφ).

The target is the Jacobi–Anger series Σ (−i)^j J_j(τ) z^j, cut at |j| ≤ K. One qubit's gates G_0 … G_2K give it as
z^(−K) ⟨0| G_2K D … G_1 D G_0 |0⟩ with D = diag(1, z). The method is Motlagh and Wiebe's (arXiv 2308.01501).
"""

import math
from functools import lru_cache

import numpy as np


def _bessel(tau: float, first: int = 0) -> np.ndarray:
    """J_j(τ) from j = `first` until they are far below any budget."""
    from scipy.special import jv

    return np.asarray(jv(np.arange(first, math.ceil(abs(tau) + 20 * abs(tau) ** (1 / 3) + 60)), tau))


def _tail_budget(error: float) -> float:
    # A tail δ costs √(6δ) in the state, because what the series lacks in norm leaks into the signal qubit.
    return error**2 / 8


def degree(tau: float, error: float) -> int:
    """The K that keeps the state within `error` of the exact one, with no post-selection."""
    first = max(0, math.floor(abs(tau)) - 1)  # The tail from |τ| on is still above any budget.
    tails = 2 * np.cumsum(np.abs(_bessel(tau, first))[::-1])[::-1]
    return first + int(np.argmax(tails[1:] <= _tail_budget(error)))


@lru_cache(maxsize=1024)
def signal_gates(tau: float, error: float) -> np.ndarray:
    """The 2K + 1 matrices G_j."""
    import mpmath

    order, budget = degree(tau, error), _tail_budget(error)
    bessel = _bessel(tau)
    series = np.array([1, -1j, -1, 1j])[np.arange(len(bessel)) % 4] * bessel

    # P is the kept series over 1 + 2·budget. 1 − |P|² is below rounding error, so it is found from the tail.
    points = 2 ** (16 * len(series)).bit_length()
    tail = np.fft.fft(np.where(np.arange(len(series)) > order, series, 0), points)
    tail = tail + np.roll(tail[::-1], 1)
    exact = np.exp(-1j * tau * np.cos(2 * np.pi * np.arange(points) / points))
    missing = 4 * budget * (1 + budget) + 2 * (exact.conj() * tail).real - np.abs(tail) ** 2
    complement = _outer_factor(missing)[: 2 * order + 1]
    # For the same reason P needs about twice the digits of the error. Peeling normalises (P, Q).
    with mpmath.workdps(50):
        kept = [(1, -1j, -1, 1j)[j % 4] * mpmath.besselj(j, tau) for j in range(order + 1)]
        return _peel(np.array([kept[:0:-1] + kept, [mpmath.mpc(c) for c in complement]], dtype=object))


def _outer_factor(power: np.ndarray) -> np.ndarray:
    """The coefficients of the polynomial Q with |Q|² = `power` round the unit circle and no zero inside it."""
    cepstrum = np.fft.ifft(np.log(power))
    cepstrum[0] /= 2
    cepstrum[len(power) // 2 :] = 0
    return np.fft.ifft(np.exp(np.fft.fft(cepstrum)))


def _peel(column: np.ndarray) -> np.ndarray:
    """Gates whose product has the polynomials in `column` as its first column, found from the last gate back."""
    gates = []
    while True:
        top, bottom = column[:, 0] / (abs(column[0, 0]) ** 2 + abs(column[1, 0]) ** 2) ** 0.5
        gates.append(np.array([[top, -bottom.conjugate()], [bottom, top.conjugate()]]))
        if column.shape[1] == 1:
            return np.array(gates[::-1], dtype=complex)
        column = gates[-1].conj().T @ column
        column = np.stack([column[0, :-1], column[1, 1:]])
