"""The models of what a rotation costs in T gates. This imports nothing heavy, as the command's help names them."""

import math
from dataclasses import dataclass
from typing import Literal

from qwoa_compile.errors import InputError

Synthesis = Literal["mixed-fallback", "ross-selinger"]
DEFAULT_SYNTHESIS: Synthesis = "mixed-fallback"
DEFAULT_SYNTHESIS_ERROR = 1e-3


@dataclass(frozen=True)
class SynthesisModel:
    """A rotation to within ε takes about slope × log₂(1/ε) + offset T gates."""

    name: str
    source: str
    slope: float
    offset: float
    measures: bool
    """Whether it needs measurements inside the circuit. A machine that has those can also undo an AND by one."""

    def t_gates(self, bits: float) -> int:
        """For ε = 2^(−bits)."""
        return math.ceil(self.slope * bits + self.offset)


_MODELS: dict[Synthesis, SynthesisModel] = {
    "mixed-fallback": SynthesisModel("mixed-fallback synthesis", "arXiv 2203.10064", 0.53, 4.86, measures=True),
    "ross-selinger": SynthesisModel("Ross-Selinger synthesis", "arXiv 1403.2975", 3, 0, measures=False),
}


def model_of(synthesis: Synthesis) -> SynthesisModel:
    if not isinstance(synthesis, str) or synthesis not in _MODELS:
        raise InputError(f"`synthesis` is {synthesis!r}. Use {' or '.join(_MODELS)}.")
    return _MODELS[synthesis]
