"""The phase as a Cirq gate."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

from qwoa_compile.errors import InputError
from qwoa_compile.gates.elements.block import Step
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.elements.gate import SpaceGate
from qwoa_compile.gates.phases.plan import PhasePlan, phase_plan
from qwoa_compile.ir.checks import real_number
from qwoa_compile.ir.objective import Objective, Term
from qwoa_compile.ir.program import Problem
from qwoa_compile.ir.schedule import Angle
from qwoa_compile.options import Goal


@dataclass(frozen=True, repr=False)
class PhaseShift(SpaceGate):
    """The paper's phase-shift unitary U_Q(a), which multiplies each solution |x⟩ by exp(−i a f(x)).

    Layer i of a program has a = γ_i / σ when maximising, and −γ_i / σ when minimising.

    Args:
        space: The solutions. Variable 0's register comes first, and the ancillas that hold tallies last.
        terms: The function f as a sum, with any penalty weights multiplied in, as in `program.phase_terms`.
        angle: a, in radians for each unit of f. It may be a sympy expression.
        encoding: "binary", least significant qubit first, or "one-hot", value 0 first.
        optimize: What the compiler keeps low, as in `CircuitOptions`.
        ancillas: The most ancillas to spend on a better circuit for that goal, as in `CircuitOptions`. If the
            narrowest circuit needs more, it is taken all the same.
        rounding: The distance by which rounding f may move a whole program's final state.
        total_angle: Σ|a| over that program's layers. The phase's function is within rounding / total_angle of f, up to
            a constant, and is exact if either is 0.

    References:
        Tables become rotations of parities: Welch, Greenbaum, Mostame and Aspuru-Guzik, arXiv 1306.3991.
        Tallies are added in phases, after Draper, arXiv quant-ph/0008033.
        Toffoli adders, Hamming-weight phasing and phase gradients: Gidney, arXiv 1709.06648.
    """

    terms: Sequence[Term]
    angle: Angle
    _: KW_ONLY
    optimize: Goal = "balanced"
    ancillas: int | None = None
    rounding: float = 0.0
    total_angle: float = 0.0

    stage = "phase"
    _symbol = "U_Q"
    _angle_name = "angle"

    def __post_init__(self) -> None:
        super().__post_init__()
        terms = tuple(self.terms) if isinstance(self.terms, Iterable) else None
        if terms is None or not all(isinstance(term, Term) and not term.weights for term in terms):
            raise InputError("`terms` must be Terms with no named weights. Give program.phase_terms, or the like.")
        object.__setattr__(self, "terms", terms)
        object.__setattr__(self, "total_angle", abs(real_number("`total_angle`", self.total_angle)))
        if "blocks" not in vars(self._plan):  # A plan already at work has been checked, and checking reads every table.
            Problem(self.space, Objective("min", terms))

    @cached_property
    def _plan(self) -> PhasePlan:
        return phase_plan(self.space, self._encoding, tuple(self.terms), self._options, self.total_angle)

    def counts(self) -> Counts:
        return self._plan.counts

    @property
    def _width(self) -> int:
        return self._plan.width

    def _steps(self, layer: int) -> Iterable[Step]:
        return self._plan.steps(layer, self.angle)
