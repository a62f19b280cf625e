"""The preparations as Cirq gates."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import cirq

from qwoa_compile.gates.elements.block import Step
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.gate import QwoaGate, SpaceGate
from qwoa_compile.gates.preparation.plan import Preparation, preparation
from qwoa_compile.ir.spaces import Integers
from qwoa_compile.options import Construction


@dataclass(frozen=True, repr=False)
class UniformSuperposition(QwoaGate):
    """The paper's U_k, which takes one register from |0…0⟩ to (|0⟩ + … + |k − 1⟩) / √k. It has no ancilla.

    Args:
        k: The number of values.
        encoding: "binary", least significant qubit first, or "one-hot", value 0 first, which gives the W state.
        construction: "best" for the fewest CNOTs, or "paper" for the paper's own circuit.

    References:
        Bennett, Noakes and Wang, arXiv 2408.06368, the appendix "Constructing U_k".
        The W state in logarithmic depth: Cruz et al., arXiv 1807.05572.
    """

    k: int
    _: KW_ONLY
    construction: Construction = "best"

    stage = "preparation"
    _symbol = "U_k"

    def __post_init__(self) -> None:
        object.__setattr__(self, "k", Integers(1, self.k).k)
        super().__post_init__()

    @cached_property
    def _plan(self) -> Preparation:
        return preparation(Integers(1, self.k), Encoding(self.encoding, self.k), self.construction == "paper")

    @property
    def registers(self) -> tuple[tuple[int, ...], ...]:
        return (self._plan.encoding.register(0),)

    def counts(self) -> Counts:
        return self._plan.counts()

    @property
    def _width(self) -> int:
        return self._plan.encoding.width

    def _steps(self, layer: int) -> Iterable[Step]:
        return self._plan.steps()

    def _label(self, digits: int | None) -> str:
        return f"U_{self.k}"


@dataclass(frozen=True, repr=False)
class EqualSuperposition(SpaceGate):
    """The paper's U_s, which takes |0…0⟩ to |s⟩, the sum of a space's N solutions over √N, all with one phase.

    Free variables take a `UniformSuperposition` each. Permutations grow one register at a time.

    Args:
        space: The solutions. Variable 0's register comes first, and any ancillas last.
        encoding: "binary", least significant qubit first, or "one-hot", value 0 first.
        construction: "best" for the fewest CNOTs, or "paper" for the paper's own circuit.

    Example:
        >>> EqualSuperposition(Permutations(4), encoding="one-hot").counts().two_qubit
        53

    References:
        Bennett, Noakes and Wang, arXiv 2408.06368, the appendix "Preparing an equal superposition over permutations".
    """

    _: KW_ONLY
    construction: Construction = "best"

    stage = "preparation"
    _symbol = "U_s"

    @cached_property
    def _plan(self) -> Preparation:
        return preparation(self.space, self._encoding, self.construction == "paper")

    def counts(self) -> Counts:
        return self._plan.counts()

    @property
    def _width(self) -> int:
        return self.space.n * self._encoding.width + self._plan.ancillas

    def _steps(self, layer: int) -> Iterable[Step]:
        return self._plan.steps()

    def _decompose_(self, qubits: Sequence[cirq.Qid]) -> Iterator[cirq.Operation]:
        if self._plan.stages:
            return super()._decompose_(qubits)
        each = UniformSuperposition(self.space.k, encoding=self.encoding, construction=self.construction)
        return (each.on(*[qubits[q] for q in register]) for register in self.registers)
