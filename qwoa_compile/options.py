"""The choices that turn a program into a circuit."""

from dataclasses import dataclass
from typing import Literal, get_args

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_TROTTER_STEPS

EncodingName = Literal["binary", "one-hot"]
Construction = Literal["best", "paper"]
Mixer = Literal["trotter", "lcu"]
Goal = Literal["gates", "depth"]
Optimizer = Literal["qwoa", "pytket"]

MIN_EPSILON = 1e-9


@dataclass(frozen=True, kw_only=True)
class CircuitOptions:
    """How to build the circuit. `mixer`, the Trotter settings and `epsilon` matter for permutations only.

    `epsilon` bounds the distance between the lcu program's final state and the exact one.
    `optimize="depth"` gives blocks their own ancillas, so that they run side by side.
    """

    encoding: EncodingName = "binary"
    construction: Construction = "best"
    mixer: Mixer = "trotter"
    trotter_steps: int = 1
    trotter_order: int = 1
    epsilon: float = 1e-3
    optimize: Goal = "gates"
    optimizer: Optimizer = "qwoa"

    def __post_init__(self) -> None:
        choices = {
            "encoding": get_args(EncodingName),
            "construction": get_args(Construction),
            "mixer": get_args(Mixer),
            "optimize": get_args(Goal),
            "optimizer": get_args(Optimizer),
            "trotter_order": (1, 2),
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in allowed:
                listed = " or ".join(map(str, allowed))
                raise InputError(f"The {name.replace('_', ' ')} is {getattr(self, name)!r}. Use {listed}.")
        if not isinstance(self.trotter_steps, int) or not 1 <= self.trotter_steps <= MAX_TROTTER_STEPS:
            raise InputError(f"Cannot take {self.trotter_steps} Trotter steps. Use 1 to {MAX_TROTTER_STEPS:,}.")
        if not MIN_EPSILON <= self.epsilon < 1:
            raise InputError(f"Epsilon is {self.epsilon}. Use a number from {MIN_EPSILON:g} up to, but not, 1.")


def approximate_mixer(options: CircuitOptions, n: int, permutations: bool) -> Mixer | None:
    """The mixer that approximates the walk, or None where it is exact: off permutations, and for a single swap."""
    return options.mixer if permutations and n > 2 else None
