"""Sampling a program over its feasible solutions alone, with the mixer as it is compiled and no gates."""

import numpy as np

from qwoa_backends.circuit.decoding import Samples, rank_solutions
from qwoa_backends.execution.draws import drawn_indices
from qwoa_compile.gates.plan import lower
from qwoa_compile.ir.program import Program
from qwoa_compile.options import CircuitOptions
from qwoa_compile.progress import Progress

BYTES_A_SOLUTION = 56
"""Up to three copies of the state in double precision, and the objective's values."""


def feasible_samples(program: Program, options: CircuitOptions, shots: int, seed: int, progress: Progress) -> Samples:
    """Shots of the state that the program's circuit prepares on its registers."""
    from qwoa_compile.simulation.exact import simulate
    from qwoa_compile.simulation.trotter import trotter_state

    if options.approximate_mixer(program.space) == "trotter":
        amplitudes = trotter_state(program, options, progress=progress)
    else:
        amplitudes = simulate(program, progress=progress).amplitudes
    ranks, counts = np.unique(drawn_indices(amplitudes, shots, seed), return_counts=True)
    return rank_solutions(program, program.space.solutions(ranks), counts)


def feasible_limits(program: Program, options: CircuitOptions) -> str:
    """What a run of `feasible_samples` simulates, and what it leaves untested."""
    mixer = {
        None: "the exact walk, as in the circuit",
        "trotter": "the circuit's own Trotter steps",
        "lcu": f"the exact walk, which the lcu circuit follows to within {options.epsilon:g}",
    }[options.approximate_mixer(program.space)]
    text = (
        f"It holds an amplitude for each of the {program.space.size_formula} solutions, and mixes by {mixer}. "
        "It runs no gates, so it does not test the encoding, ancillas, optimisation or routing. `verify()` does."
    )
    if options.rounding and (error := lower(program, options).rounding_error):
        text += f" It also leaves out the circuit's rounding, which moves the state by at most {error:.2g}."
    return text
