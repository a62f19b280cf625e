"""The choices that turn a program into a circuit."""

from dataclasses import dataclass, fields
from numbers import Integral, Real
from typing import Literal, Protocol, get_args

from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_TROTTER_STEPS

EncodingName = Literal["binary", "one-hot"]
Construction = Literal["best", "paper"]
Mixer = Literal["trotter", "lcu"]
Goal = Literal["balanced", "gates", "depth", "t"]
Optimizer = Literal["qwoa", "pytket"]

MIN_EPSILON = 1e-9


class _Space(Protocol):
    """What the options ask of a `Space`, which would take NumPy to import."""

    @property
    def has_exact_mixer(self) -> bool: ...


@dataclass(frozen=True, kw_only=True, repr=False)
class CircuitOptions:
    """How to build the circuit. `mixer`, the Trotter settings and `epsilon` matter for permutations only.

    Args:
        encoding: How a register holds a variable of k values: "binary" in ⌈log₂ k⌉ qubits, or "one-hot" in k.
        construction: "best" for the cheapest circuits known here, or "paper" for those that the paper draws.
        mixer: How to approximate the walk on permutations: "trotter" for a product of partial swaps, or "lcu" for a
            linear combination of unitaries.
        trotter_steps: How many Trotter steps each walk takes.
        trotter_order: 1, or 2 for symmetric steps.
        epsilon: A bound on the distance between the lcu program's final state and the exact one.
        optimize: What to keep low. "balanced" weighs two-qubit gates against idle time, and on a calibrated device
            maximises the chance of success. "gates" and "depth" are the extremes, and "depth" gives blocks their own
            ancillas so that they run side by side. "t" builds for fault tolerance.
        optimizer: Whose passes optimise the circuit: "qwoa" or "pytket".
    """

    encoding: EncodingName = "binary"
    construction: Construction = "best"
    mixer: Mixer = "trotter"
    trotter_steps: int = 1
    trotter_order: int = 1
    epsilon: float = 1e-3
    optimize: Goal = "balanced"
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
            value = getattr(self, name)
            if not isinstance(value, str | Real) or value not in allowed:
                raise InputError(f"`{name}` is {value!r}. Use {' or '.join(map(str, allowed))}.")
            # The listed choice, so that a NumPy scalar is stored as a plain value.
            object.__setattr__(self, name, allowed[allowed.index(value)])
        steps, epsilon = self.trotter_steps, self.epsilon
        if not isinstance(steps, Integral) or not 1 <= int(steps) <= MAX_TROTTER_STEPS:
            raise InputError(f"Cannot take {steps!r} Trotter steps. `trotter_steps` takes 1 to {MAX_TROTTER_STEPS:,}.")
        if not isinstance(epsilon, Real) or not MIN_EPSILON <= epsilon < 1:
            raise InputError(f"Epsilon is {epsilon!r}. `epsilon` takes {MIN_EPSILON:g} up to, but not, 1.")
        object.__setattr__(self, "trotter_steps", int(steps))
        object.__setattr__(self, "epsilon", float(epsilon))

    def __repr__(self) -> str:
        changed = (each.name for each in fields(self) if getattr(self, each.name) != each.default)
        return f"CircuitOptions({', '.join(f'{name}={getattr(self, name)!r}' for name in changed)})"

    def approximate_mixer(self, space: _Space) -> Mixer | None:
        """The mixer that approximates the walk on a space.

        Args:
            space: The space to walk on.

        Returns:
            `mixer`, or None where the circuit's walk is exact: on free variables, and for a single swap.
        """
        return None if space.has_exact_mixer else self.mixer
