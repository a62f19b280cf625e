"""exp(−i t K) on one register, where K is the complete graph on its k values.

Up to a global phase this is e^(−ikt) on the equal superposition and 1 on the rest. What it does to unused codes
is free, as long as they stay apart from the used ones. `ReflectionWalk` is the circuit of Bennett, Noakes and Wang
(arXiv 2408.06368). Each of the others shortens it for one family of k, as its own docstring derives.
"""

import math
from dataclasses import dataclass
from importlib import import_module

from qwoa_compile.gates.elements import gadgets
from qwoa_compile.gates.elements.block import Block, OneHotBlock
from qwoa_compile.gates.elements.counts import CLIFFORD, CX, RCCX, ROTATION, T_GATE, UNCOMPUTED_AND, Counts
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.layout import inside_one_hot
from qwoa_compile.gates.elements.ops import OR, Op, gate, inverse, place, rccx, rotation
from qwoa_compile.gates.elements.parities import Parities, set_bits
from qwoa_compile.gates.mixers.swaps import BitSwap
from qwoa_compile.gates.preparation.conversion import ToBinary, ToOneHot
from qwoa_compile.gates.preparation.superposition import tree_splits, uniform
from qwoa_compile.ir.schedule import Angle, is_symbolic
from qwoa_compile.options import CircuitOptions

# On three values, the projector onto the equal superposition and the unused code is (1 + R)/2. After ry(π/4) on
# both qubits, R is X on {|01⟩, |10⟩}, and on {|00⟩, |11⟩} it is Z tilted towards X by this angle.
_TERNARY_TILT = math.atan2(1, -2 * math.sqrt(2))
_MAX_QUBITS_WITHOUT_ANCILLAS = 4
_MATCHGATE = (ROTATION * 6 + CLIFFORD * 4 + CX * 2).with_depth(7, 2)


class Walk(Block):
    def parameters(self, t: Angle) -> tuple[Angle, ...]:
        """The values of the slots for the time t."""
        return (t,)


def walk_for(encoding: Encoding, options: CircuitOptions) -> Walk:
    """The best walk for the goal, within the ancillas if the construction is not the paper's."""
    k, paper = encoding.k, options.construction == "paper"
    usual = walk(encoding, paper, options.ancillas)
    if paper or options.optimize != "t" or k == 2:
        return usual
    few_t = ConvertedWalk(k) if encoding.one_hot else ReflectionWalk(encoding, budget=options.ancillas, few_t=True)
    return min(usual, few_t, key=lambda option: option.counts().t_cost())


def walk(encoding: Encoding, paper: bool = False, budget: int | None = None) -> Walk:
    """The paper's walk, or that of the fewest CX within `budget` ancillas."""
    k = encoding.k
    if k == 2 and not encoding.one_hot:
        return BitWalk()
    if paper:
        return ReflectionWalk(encoding, paper=True)
    if encoding.one_hot:
        return PairWalk() if k == 2 else OneHotWalk(k)
    if k == 3:
        return TernaryWalk()
    if k % 3 == 0 and (k // 3).bit_count() == 1:
        return TripledWalk(k, budget)
    return ReflectionWalk(encoding, budget=budget)


@dataclass(frozen=True)
class ZeroPhase(Block):
    """e^(−i·scale·t) on |0…0⟩. A tree of ORs first shrinks the qubits, as far as `budget` ancillas allow.

    For the fewest CX it starts past four qubits and ends at three. For `few_t` it ends at one.
    """

    qubits: int
    scale: float
    budget: int | None = None
    few_t: bool = False

    @property
    def width(self) -> int:
        left = 1 if self.few_t else 3 if self.qubits > _MAX_QUBITS_WITHOUT_ANCILLAS else self.qubits
        return self.qubits + min(self.qubits - left, self.qubits if self.budget is None else self.budget)

    def ops(self) -> list[Op]:
        wires, tree = list(range(self.qubits)), []
        for ancilla in range(self.qubits, self.width):
            tree.append(rccx(wires[0], wires[1], ancilla, OR._replace(temporary=self.few_t)))
            wires = [*wires[2:], ancilla]
        size = 2 ** len(wires)
        phase = Parities.of({set_bits(mask): self.scale / size for mask in range(size)})
        return tree + place(phase.ops(), wires) + inverse(tree)

    def counts(self) -> Counts:
        ancillas = self.width - self.qubits
        size = 2 ** (self.qubits - ancillas)
        tree = (RCCX + (UNCOMPUTED_AND if self.few_t else RCCX)) * ancillas
        return tree + CX * (size - 2) + ROTATION * (size - 1)


@dataclass(frozen=True)
class BitWalk(Walk):
    """The hypercube's exp(−i t X)."""

    @property
    def width(self) -> int:
        return 1

    def ops(self) -> list[Op]:
        return [rotation("rx", 0, 2.0, 0)]

    def counts(self) -> Counts:
        return ROTATION


class PairWalk(BitSwap, Walk):
    """Two one-hot values differ by a swap of their two qubits."""


@dataclass(frozen=True)
class ReflectionWalk(Walk):
    """U_k · (phase on zero) · U_k†, as in the paper."""

    encoding: Encoding
    paper: bool = False
    budget: int | None = None
    few_t: bool = False

    @property
    def _phase(self) -> ZeroPhase:
        return ZeroPhase(self.encoding.width, self.encoding.k, self.budget, self.few_t)

    @property
    def width(self) -> int:
        return self._phase.width

    def ops(self) -> list[Op]:
        prepare = uniform(self.encoding, self.paper).ops()
        return inverse(prepare) + self._phase.ops() + prepare

    def counts(self) -> Counts:
        return uniform(self.encoding, self.paper).counts() * 2 + self._phase.counts()


@dataclass(frozen=True)
class TernaryWalk(Walk):
    """Three values in two CX. The unused code gains e^(−3it) too, which makes the walk a matchgate."""

    @property
    def width(self) -> int:
        return 2

    def parameters(self, t: Angle) -> tuple[Angle, ...]:
        outer, inner = _tilted_rotation(3 * t, _TERNARY_TILT)
        return outer / 2, outer / 2, (3 * t + inner) / 2, (3 * t - inner) / 2

    def ops(self) -> list[Op]:
        tilt = [gate("ty", 0), gate("ty", 1)]
        return tilt + _matchgate(0, 1) + inverse(tilt)

    def counts(self) -> Counts:
        return T_GATE.in_rounds(4, 2) + _MATCHGATE


@dataclass(frozen=True)
class TripledWalk(Walk):
    """k = 3·2^j. One rotation of the top two qubits takes their projector, unused code included, to one qubit."""

    k: int
    budget: int | None = None

    @property
    def _phase(self) -> ZeroPhase:
        return ZeroPhase(self.k.bit_length() - 1, self.k, self.budget)

    @property
    def width(self) -> int:
        return self._phase.width + 1

    def ops(self) -> list[Op]:
        a = self._phase.qubits - 1
        frame = [gate("h", q) for q in range(a)] + [gate("ty", a), gate("ty", a + 1)]
        frame += inverse(gadgets.givens(a, a + 1, -math.pi / 4, _TERNARY_TILT / 2))
        return frame + place(self._phase.ops(), [q for q in range(self.width) if q != a + 1]) + inverse(frame)

    def counts(self) -> Counts:
        top = T_GATE.in_rounds(2) + gadgets.GIVENS
        return (top + CLIFFORD * (self._phase.qubits - 1)).as_deep_as(top) * 2 + self._phase.counts()


class OneHotWalk(OneHotBlock, Walk):
    """4k − 6 CX in logarithmic depth: a tree of Givens rotations gathers the W state on two qubits, and back."""

    def parameters(self, t: Angle) -> tuple[Angle, ...]:
        share = (self.k + 1) // 2 / self.k
        outer, inner = _tilted_rotation(self.k * t, 2 * math.acos(math.sqrt(share)))
        # The rotation's own phase, e^(−ikt/2), must be paid against states with the excitation elsewhere.
        return -self.k * t / 4 - outer / 2, -self.k * t / 4 + outer / 2, inner / 2, inner / 2

    def ops(self) -> list[Op]:
        (a, b, _), *branches = tree_splits(self.k)
        spread = [op for split in branches for op in gadgets.givens(*split)]
        return inverse(spread) + _matchgate(a, b) + spread

    def counts(self) -> Counts:
        return gadgets.GIVENS.in_rounds(self.k - 2, (self.k - 1).bit_length() - 1) * 2 + _MATCHGATE


class ConvertedWalk(OneHotBlock, Walk):
    """One-hot by way of binary, whose walk has O(log k) rotations where `OneHotWalk` has 4k − 2. It needs k ≥ 3."""

    @property
    def _inner(self) -> ReflectionWalk:
        return ReflectionWalk(Encoding("binary", self.k), few_t=True)

    def ops(self) -> list[Op]:
        qubits = inside_one_hot(1, self.k, self._inner.width - self._inner.encoding.width)
        return ToBinary(self.k).ops() + place(self._inner.ops(), qubits) + ToOneHot(self.k).ops()

    def counts(self) -> Counts:
        return ToOneHot(self.k).counts() * 2 + self._inner.counts()


@dataclass(frozen=True)
class Complemented(Walk):
    """A one-hot walk on a register in which one qubit is 0 and the others are 1."""

    walk: Walk

    @property
    def width(self) -> int:
        return self.walk.width

    def parameters(self, t: Angle) -> tuple[Angle, ...]:
        return self.walk.parameters(t)

    def ops(self) -> list[Op]:
        flips = [gate("x", q) for q in range(self.width)]
        return flips + self.walk.ops() + flips

    def counts(self) -> Counts:
        return self.walk.counts() + CLIFFORD.in_rounds(2 * self.width, 2)


def _matchgate(a: int, b: int) -> list[Op]:
    """(rz(s₀) ⊗ rz(s₁)) · exp(−i (s₂ XX + s₃ YY) / 2) · (rz(s₀) ⊗ rz(s₁)) for slots s."""
    turns = [rotation("rz", a, 1.0, 0), rotation("rz", b, 1.0, 1)]
    return [*turns, *gadgets.xx_and_yy(a, b, 2, 3), *turns]


def _tilted_rotation(angle: Angle, tilt: float) -> tuple[Angle, Angle]:
    """(u, v) such that rz(u)·rx(v)·rz(u) = exp(−i·angle·(cos(tilt) Z + sin(tilt) X) / 2)."""
    maths = import_module("sympy" if is_symbolic(angle) else "math")
    cos, sin = maths.cos(angle / 2), maths.sin(angle / 2)
    along_z, along_x = sin * math.cos(tilt), sin * math.sin(tilt)
    return maths.atan2(along_z, cos), 2 * maths.atan2(along_x, maths.sqrt(cos**2 + along_z**2))
