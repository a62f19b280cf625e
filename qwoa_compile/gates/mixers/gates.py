"""The walks and mixers as Cirq gates."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, ClassVar

import cirq

from qwoa_compile.errors import InputError
from qwoa_compile.gates.elements.block import Block, Claim, Step
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.gate import QwoaGate, SpaceGate
from qwoa_compile.gates.mixers.lcu import LcuPlan, require_number
from qwoa_compile.gates.mixers.plan import HammingPlan, MixerPlan, TrotterPlan
from qwoa_compile.gates.mixers.swaps import partial_swap
from qwoa_compile.gates.mixers.walks import Walk, walk
from qwoa_compile.ir.checks import whole_number
from qwoa_compile.ir.schedule import Angle
from qwoa_compile.ir.spaces import Integers, Permutations, Space
from qwoa_compile.options import Construction, Goal


@dataclass(frozen=True, repr=False)
class _RegisterGate(QwoaGate):
    """One block on a fixed number of registers of k values."""

    k: int
    _: KW_ONLY
    construction: Construction = "best"

    stage = "mixer"
    _variables: ClassVar[int]

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", Integers(1, self.k).k)
        if self.k < 2:
            raise InputError("A register of one value has nowhere to walk. Use a k of 2 or more.")
        super().__post_init__()

    @property
    @abstractmethod
    def _block(self) -> Block: ...

    @property
    def registers(self) -> tuple[tuple[int, ...], ...]:
        return tuple(map(Encoding(self.encoding, self.k).register, range(self._variables)))

    def counts(self) -> Counts:
        return self._block.counts()

    @property
    def _width(self) -> int:
        return self._block.width


@dataclass(frozen=True, repr=False)
class CompleteGraphWalk(_RegisterGate):
    """exp(−i t K) on one register, where K = Σ_{u≠v} |u⟩⟨v| is the complete graph on its k values.

    K is k times the projector on the equal superposition, less 1. So the walk is U_k, a phase e^(−ikt) on |0…0⟩, and
    U_k†. At k=2 it is the hypercube's exp(−i t X). Any ancillas follow the register.

    Args:
        k: The number of values, 2 or more.
        t: The walk time. It may be a sympy expression.
        encoding: "binary", least significant qubit first, or "one-hot", value 0 first.
        construction: "best" for the fewest CNOTs, or "paper" for the paper's own circuit.

    References:
        Bennett, Noakes and Wang, arXiv 2408.06368, the section on k-means clustering.
    """

    t: Angle

    _variables = 1
    _symbol = "Walk"
    _angle_name = "t"

    @cached_property
    def _block(self) -> Walk:
        return walk(Encoding(self.encoding, self.k), self.construction == "paper")

    def _steps(self, layer: int) -> Iterable[Step]:
        qubits, claim = tuple(range(self._block.width)), Claim("walk", (0,), self.t)
        return [Step("mixer", layer, self._block, qubits, claim, self._block.parameters(self.t))]


@dataclass(frozen=True, repr=False)
class PartialSwap(_RegisterGate):
    """exp(−iθ·SWAP) = cos θ − i sin θ·SWAP on two registers that hold different values. Any ancilla follows them.

    Args:
        k: The number of values of each register, 2 or more.
        angle: θ, in radians. It may be a sympy expression.
        encoding: "binary", least significant qubit first, or "one-hot", value 0 first.
        construction: "best" turns the parity of the antisymmetric pairs of qubits, which is SWAP's eigenvalue. "paper"
            reads that eigenvalue onto an ancilla with Fredkin gates.

    References:
        The transposition graph: Bennett, Noakes and Wang, arXiv 2408.06368, the section on quadratic assignment.
    """

    angle: Angle

    _variables = 2
    _symbol = "Swap"
    _angle_name = "angle"

    @cached_property
    def _block(self) -> Block:
        return partial_swap(Encoding(self.encoding, self.k), self.construction == "paper")

    def _steps(self, layer: int) -> Iterable[Step]:
        qubits, claim = tuple(range(self._block.width)), Claim("swap", (0, 1), self.angle)
        return [Step("mixer", layer, self._block, qubits, claim, (self.angle,))]


@dataclass(frozen=True, repr=False)
class _Mixer(SpaceGate):
    """The paper's mixing unitary U_M(t) on a whole space."""

    t: Angle

    stage = "mixer"
    _angle_name = "t"
    _space_type: ClassVar[type[Space]]
    _fewest_values: ClassVar[int] = 2

    def __post_init__(self) -> None:
        super().__post_init__()
        if not isinstance(self.space, self._space_type) or self.space.k < self._fewest_values:
            raise InputError(
                f"{type(self).__name__} cannot mix {self.space!r}. "
                f"It takes {self._space_type.__name__} of {self._fewest_values} or more values."
            )

    @property
    @abstractmethod
    def _plan(self) -> MixerPlan: ...

    def counts(self) -> Counts:
        return self._plan.counts(self.t)

    @property
    def _width(self) -> int:
        return self.space.n * self._encoding.width + self._plan.ancillas

    def _steps(self, layer: int) -> Iterable[Step]:
        return self._plan.steps(layer, self.t)


@dataclass(frozen=True, repr=False, kw_only=True)
class _ProductOfSteps(_Mixer):
    """A mixer that decomposes into one `_RegisterGate` a step."""

    construction: Construction = "best"
    optimize: Goal = "balanced"

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
        for step in self._steps(0):
            kind = {"walk": CompleteGraphWalk, "swap": PartialSwap}[step.claim.kind]
            gate = kind(self.space.k, step.claim.time, encoding=self.encoding, construction=self.construction)
            yield gate.on(*[qubits[q] for q in step.qubits])


@dataclass(frozen=True, repr=False)
class HammingMixer(_ProductOfSteps):
    """U_M(t) = exp(−i t A) on the Hamming graph, whose edges change one variable. On bits this is the hypercube.

    It is exact, as A is a sum of commuting parts: a `CompleteGraphWalk` on each register.

    Args:
        space: `Integers(n, k)`. Variable 0's register comes first, and any ancillas last.
        t: The walk time. It may be a sympy expression.
        encoding: "binary", least significant qubit first, or "one-hot", value 0 first.
        construction: "best" for the fewest CNOTs, or "paper" for the paper's own circuit.
        optimize: With "depth", walks that need ancillas get a set each, and so run side by side.

    References:
        Bennett, Noakes and Wang, arXiv 2408.06368, the sections on maxcut and k-means clustering.
    """

    _symbol = "U_M"
    _space_type = Integers

    @cached_property
    def _plan(self) -> HammingPlan:
        return HammingPlan(self.space.n, self._encoding, self._options)


@dataclass(frozen=True, repr=False, kw_only=True)
class TrotterMixer(_ProductOfSteps):
    """A product formula for U_M(t) = exp(−i t A) on the transposition graph, where A = Σ_{i<j} SWAP_ij.

    One first-order step is a `PartialSwap` by t on each pair (i, j), in order of j and then of i. The state never
    leaves the permutations, however coarse the steps.

    Args:
        space: `Permutations(n)`. Variable 0's register comes first, and any ancillas last.
        t: The walk time. It may be a sympy expression.
        encoding: "binary", least significant qubit first, or "one-hot", value 0 first.
        construction: How each `PartialSwap` is built.
        optimize: With "depth", swaps that run side by side get an ancilla each.
        trotter_steps: The number of steps, each of time t / trotter_steps.
        trotter_order: 1, or 2 for a sweep forwards and one backwards in each step.

    References:
        The error bound: Childs, Su, Tran, Wiebe and Zhu, arXiv 1912.08854.
    """

    trotter_steps: int = 1
    trotter_order: int = 1

    _symbol = "U_M:Trotter"
    _space_type = Permutations

    @property
    def settings(self) -> dict[str, Any]:
        # A single swap is exact, and serves whichever mixer was asked for.
        return super().settings | ({"mixer": "trotter"} if self.space.n > 2 else {})

    @cached_property
    def _plan(self) -> TrotterPlan:
        return TrotterPlan(self.space.n, self._encoding, self._options)


@dataclass(frozen=True, repr=False, kw_only=True)
class LcuMixer(_Mixer):
    """U_M(t) = exp(−i t A) on the transposition graph, to a set error, from A as a linear combination of swaps.

    Signal processing applies the walk with no post-selection. The state ends within epsilon / layers of the exact
    one, counting what leaks into the 2n ancillas.

    Args:
        space: `Permutations(n)`, with n of 3 or more. Variable 0's register comes first, and the ancillas last.
        t: The walk time, as a number: the circuit's length depends on it.
        encoding: "binary", least significant qubit first, or "one-hot", value 0 first.
        epsilon: The error allowed in a whole program.
        layers: How many mixers share that error.

    References:
        Motlagh and Wiebe, "Generalized quantum signal processing", arXiv 2308.01501.
    """

    epsilon: float = 1e-3
    layers: int = 1

    _symbol = "U_M:LCU"
    _space_type = Permutations
    _fewest_values = 3

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "layers", whole_number("layers", self.layers))
        require_number(self.t)

    @property
    def settings(self) -> dict[str, Any]:
        return super().settings | {"mixer": "lcu"}

    @cached_property
    def _plan(self) -> LcuPlan:
        return LcuPlan(self.space.n, self._encoding, self._options, self.layers)
