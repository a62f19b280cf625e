"""Sparse terms of high order, such as clauses, applied a few qubits at a time."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import groupby

from qwoa_compile.gates.elements.block import Block
from qwoa_compile.gates.elements.counts import Counts, staggered
from qwoa_compile.gates.elements.ops import Op
from qwoa_compile.gates.elements.parities import Parities, Parity, Polynomial, in_rounds


@dataclass(frozen=True)
class Clauses(Block):
    """The same phase as `parities`, with each term applied beside a longest one that contains it.

    A clause of r bits is then one Gray code of 2^r − 2 CX, and clauses on different qubits run side by side. `Parities`
    instead walks each qubit through all its terms, which saves CX where clauses overlap much, but is serial.
    """

    parities: Parities

    @property
    def width(self) -> int:
        return self.parities.width

    @cached_property
    def _groups(self) -> dict[Parity, Polynomial]:
        """By the longest term of each, in the order in which they run."""
        groups: dict[Parity, Polynomial] = {}
        longer: dict[int, list[Parity]] = defaultdict(list)
        for length, terms in groupby(sorted(self.parities.terms, key=lambda term: -len(term[0])), lambda t: len(t[0])):
            added = []
            for parity, coefficient in terms:
                hosts = (host for host in longer[parity[-1]] if length > 1 and set(parity).issubset(host))
                host = next(hosts, parity)
                groups.setdefault(host, {})[parity] = coefficient
                added += [parity] if host is parity else []
            for parity in added:
                for qubit in parity:
                    longer[qubit].append(parity)
        singles = [support for support in groups if len(support) == 1]
        return {support: groups[support] for support in singles + in_rounds(groups.keys() - set(singles))}

    def ops(self) -> list[Op]:
        return [op for group in self._groups.values() for op in Parities.of(group).ops()]

    def counts(self) -> Counts:
        return staggered(
            (support, _counts(frozenset(tuple(map(support.index, parity)) for parity in group)))
            for support, group in self._groups.items()
        )


@lru_cache(maxsize=4096)
def _counts(parities: frozenset[Parity]) -> Counts:
    return Parities.of(dict.fromkeys(parities, 1.0)).counts()
