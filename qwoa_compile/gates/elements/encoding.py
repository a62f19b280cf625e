"""How a variable's value sits on its register of qubits."""

from dataclasses import dataclass

import numpy as np

from qwoa_compile.options import EncodingName


@dataclass(frozen=True)
class Encoding:
    """Binary, least significant qubit first, or one-hot, value 0 first. One value in binary takes one idle qubit."""

    name: EncodingName
    k: int

    @property
    def one_hot(self) -> bool:
        return self.name == "one-hot"

    @property
    def width(self) -> int:
        return self.k if self.one_hot else max(1, (self.k - 1).bit_length())

    def register(self, variable: int) -> tuple[int, ...]:
        """A variable's qubits before placement. Registers come first, in order, and ancillas after them."""
        return tuple(range(variable * self.width, (variable + 1) * self.width))

    def encode(self, values: np.ndarray) -> np.ndarray:
        """The bits of each value, along a new last axis."""
        places, column = np.arange(self.width), np.asarray(values)[..., None]
        return (column == places if self.one_hot else column >> places & 1).astype(np.uint8)

    def decode(self, bits: np.ndarray) -> np.ndarray:
        """The value of each register along the last axis, or −1 where its bits encode none."""
        if self.one_hot:
            return np.where(bits.sum(axis=-1) == 1, bits.argmax(axis=-1), -1)
        values = bits.astype(np.int64) @ (1 << np.arange(self.width))
        return np.where(values < self.k, values, -1)
