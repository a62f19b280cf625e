"""exp(−i t A) on the registers of one factor, as steps."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from qwoa_compile.gates.elements.block import Claim, Step
from qwoa_compile.gates.elements.counts import Counts
from qwoa_compile.gates.elements.encoding import Encoding
from qwoa_compile.gates.elements.layout import ancillas_outside, inside_one_hot, moved
from qwoa_compile.gates.mixers.walks import Complemented, Walk, walk_for
from qwoa_compile.gates.preparation.conversion import ToBinary, ToOneHot
from qwoa_compile.ir.schedule import Angle
from qwoa_compile.options import CircuitOptions


@dataclass(frozen=True)
class MixerPlan(ABC):
    """A mixer on n registers from qubit 0, and the ancillas after them."""

    n: int
    encoding: Encoding
    options: CircuitOptions

    @property
    @abstractmethod
    def ancillas(self) -> int: ...

    @abstractmethod
    def counts(self, t: Angle) -> Counts: ...

    @abstractmethod
    def steps(self, layer: int, t: Angle) -> Iterator[Step]: ...

    @property
    def grows_with_time(self) -> bool:
        """Whether `counts` depends on t."""
        return False

    def error_bound(self, times: Sequence[float]) -> float:
        """A bound on the distance between the final state and the exact one, for layers with these times."""
        return 0.0

    def _ancillas(self, first: int, count: int) -> tuple[int, ...]:
        start = self.encoding.qubits(self.n) + first
        return tuple(range(start, start + count))

    def _lanes_for(self, needs: int, most: int) -> int:
        """How many blocks run at once, of `most` that could, if each `needs` ancillas of its own."""
        if not needs:
            return most
        if self.options.optimize != "depth":
            return 1
        return most if self.options.ancillas is None else max(1, min(most, self.options.ancillas // needs))


class NoMixer(MixerPlan):
    """A space of one solution has nowhere to walk."""

    @property
    def ancillas(self) -> int:
        return 0

    def counts(self, t: Angle) -> Counts:
        return Counts()

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        return iter(())


class HammingPlan(MixerPlan):
    """The complete-graph walk on every register."""

    @cached_property
    def block(self) -> Walk:
        return walk_for(self.encoding, self.options)

    @property
    def _needs(self) -> int:
        return self.block.width - self.encoding.width

    @property
    def _lanes(self) -> int:
        return self._lanes_for(self._needs, self.n)

    @property
    def ancillas(self) -> int:
        return self._needs * self._lanes

    def counts(self, t: Angle) -> Counts:
        return self.block.counts().in_rounds(self.n, -(-self.n // self._lanes))

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        parameters, needs, lanes = self.block.parameters(t), self._needs, self._lanes
        for variable in range(self.n):
            qubits = self.encoding.register(variable) + self._ancillas(variable % lanes * needs, needs)
            yield Step("mixer", layer, self.block, qubits, Claim("walk", (variable,), t), parameters)


@dataclass(frozen=True)
class ChoicePlan(MixerPlan):
    """Binary bits of which one is unlike the rest. They are a one-hot register of n values, whose walk is exact."""

    odd_one: int
    """The value that a single bit has."""

    @cached_property
    def block(self) -> Walk:
        walk = walk_for(Encoding("one-hot", self.n), replace(self.options, construction="best"))
        return walk if self.odd_one else Complemented(walk)

    @property
    def ancillas(self) -> int:
        return 0

    def counts(self, t: Angle) -> Counts:
        return self.block.counts()

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        every = tuple(range(self.n))
        yield Step("mixer", layer, self.block, every, Claim("choice", every, t), self.block.parameters(t))


@dataclass(frozen=True)
class InBinary(MixerPlan):
    """A binary mixer between two conversions of one-hot registers, whose freed qubits serve as its ancillas."""

    inner: MixerPlan

    @property
    def ancillas(self) -> int:
        return ancillas_outside(self.n, self.encoding.k, self.inner.ancillas)

    @property
    def grows_with_time(self) -> bool:
        return self.inner.grows_with_time

    @cached_property
    def conversion_counts(self) -> Counts:
        """There and back."""
        return ToOneHot(self.encoding.k).counts().in_rounds(self.n) * 2

    def error_bound(self, times: Sequence[float]) -> float:
        return self.inner.error_bound(times)

    def counts(self, t: Angle) -> Counts:
        inner = self.inner.counts(t)
        return inner + self.conversion_counts if inner.gates else inner

    def steps(self, layer: int, t: Angle) -> Iterator[Step]:
        if not self.inner.counts(t).gates:
            return
        k, registers = self.encoding.k, list(enumerate(map(self.encoding.register, range(self.n))))
        yield from (Step("mixer", layer, ToBinary(k), on, Claim("to binary", (v,))) for v, on in registers)
        yield from moved(self.inner.steps(layer, t), inside_one_hot(self.n, k, self.inner.ancillas))
        yield from (Step("mixer", layer, ToOneHot(k), on, Claim("to one-hot", (v,))) for v, on in registers)
