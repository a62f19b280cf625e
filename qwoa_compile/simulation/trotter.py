"""The state that a Trotter mixer gives, and how far it is from the exact one."""

import math

import numpy as np

from qwoa_compile.errors import InputError
from qwoa_compile.gates.mixers.plan import trotter_sequence
from qwoa_compile.ir.program import Program
from qwoa_compile.ir.spaces import Multiset
from qwoa_compile.ir.values import all_values
from qwoa_compile.options import CircuitOptions
from qwoa_compile.simulation.exact import simulate

_MAX_SIZE = math.factorial(9)


def trotter_state(program: Program, options: CircuitOptions) -> np.ndarray:
    """As `simulate`'s amplitudes, with each exp(−i t A) replaced by its product of exp(−iθ·SWAP)."""
    space = program.space
    if [type(factor) for factor in space.factors] != [Multiset]:
        raise InputError(f"{space!r} is not mixed by swaps alone, so it has no Trotter state. Use `simulate()`.")
    # Read as numbers in base k, the solutions ascend, so a search finds the rank that each swap leads to.
    rows, worth = space.solutions(np.arange(space.size)), space.k ** np.arange(space.n)[::-1]
    codes, swaps = rows @ worth, trotter_sequence(space.n, options.trotter_steps, options.trotter_order)
    swapped = {
        (i, j): np.searchsorted(codes, codes + (rows[:, j] - rows[:, i]) * (worth[i] - worth[j])).astype(np.int32)
        for j in range(space.n)
        for i in range(j)
    }
    values, state = all_values(space, program.phase_terms), np.full(space.size, space.size**-0.5, dtype=complex)
    for angle, t in program.layers():
        state *= np.exp(-1j * angle * (values - values[0]))
        for i, j, share in swaps:
            state = math.cos(t * share) * state - 1j * math.sin(t * share) * state[swapped[i, j]]
    return state


def trotter_distance(program: Program, options: CircuitOptions, work: int) -> float | None:
    """‖Trotter state − exact state‖ at the best global phase, or None if solutions × swaps is past `work`."""
    space, sweeps = program.space, program.schedule.p * options.trotter_steps * options.trotter_order
    if options.approximate_mixer(space) != "trotter":
        return None
    if space.size > _MAX_SIZE or space.size * math.comb(space.n, 2) * sweeps > work:
        return None
    found, exact = trotter_state(program, options), simulate(program).amplitudes
    return float(np.linalg.norm(found - exact * np.exp(1j * np.angle(np.vdot(exact, found)))))
