"""Physical qubits against time under a surface code, from the QDK's resource estimator.

Its model is that of Beverland et al., arXiv 2211.07629: Clifford gates are commuted away, what remains runs as a
sequence of Pauli measurements by lattice surgery, and factories distil the T states.
"""

import contextlib
import io
import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from types import ModuleType
from typing import Any

from qwoa_compile.display import Displayed
from qwoa_compile.errors import InputError, QwoaError
from qwoa_compile.gates.elements.counts import T_GATES_AN_AND
from qwoa_estimates.counts.estimates import Logical
from qwoa_estimates.fault_tolerance.clifford_t import fault_tolerant_cost
from qwoa_estimates.fault_tolerance.hardware import Hardware

_DISTANCES = range(3, 52, 2)
# Running more slowly takes fewer factories, which is what trades time for qubits.
_SLOWDOWNS = tuple(2.0**power for power in range(9))
# Each further T gate cuts the synthesis error by 3.7, so with this many more it is a negligible part of the budget.
_SPARE_T_GATES = 4
_MAX_LOGICAL_QUBITS = 2_000_000
_MAX_INTEGER = 2**63
"""The QDK counts time and T states in 64 bits, and does not report an overflow."""


@dataclass(frozen=True, repr=False)
class Layout(Displayed):
    """One way to run a circuit, which no other beats in both qubits and time.

    Attributes:
        physical_qubits: All of them, with those for routing and factories.
        shot_seconds: The time of one shot.
        code_distance: The surface code's distance on the circuit's own qubits.
        factories: The T-state factories that run side by side.
        factory_qubits: The physical qubits in those.
        t_states: The T states that a shot consumes.
        failure_probability: A bound on the chance that a shot fails.
    """

    physical_qubits: int
    shot_seconds: float
    code_distance: int
    factories: int
    factory_qubits: int
    t_states: int
    failure_probability: float

    def _summary(self) -> Mapping[str, Any]:
        return asdict(self)


def require_qdk() -> ModuleType:
    """`qdk.qre`, which reads whether to send telemetry as it is first imported."""
    os.environ["QDK_PYTHON_TELEMETRY"] = "none"
    try:
        import qdk.qre
    except ImportError:
        raise QwoaError("Physical estimates need the QDK. Install it with: pip install 'qwoa-compile[qdk]'") from None
    return qdk.qre


def frontier(logical: Logical, hardware: Hardware) -> list[Layout]:
    """The layouts from the fewest qubits to the fastest. The QDK assumes mixed-fallback synthesis."""
    qre = require_qdk()
    from qdk.estimator import LogicalCounts
    from qdk.qre.application import QSharpApplication
    from qdk.qre.models import GateBased, RoundBasedFactory, SurfaceCode

    if not logical.qubits or logical.qubits > _MAX_LOGICAL_QUBITS:
        raise InputError(f"The circuit has {logical.qubits:,} qubits. Estimates take 1 to {_MAX_LOGICAL_QUBITS:,}.")
    cost = fault_tolerant_cost(logical.total, hardware.error_budget, "mixed-fallback")
    counts = {
        "numQubits": logical.qubits,
        "cczCount": cost.toffoli_gates,
        "tCount": cost.fixed_t_gates - T_GATES_AN_AND * cost.toffoli_gates,
        "rotationCount": cost.rotations,
        "rotationDepth": min(cost.rotation_depth, cost.rotations),
        "measurementCount": logical.register_qubits + cost.uncomputed_by_measurement,
    }
    # Times scale together, so the largest unit that keeps them whole leaves the most room below 2⁶³.
    unit = math.gcd(*hardware.nanoseconds)
    one, two, measurement = (time // unit for time in hardware.nanoseconds)
    least = max(1, cost.t_gates_per_rotation)
    most_steps = sum(counts.values()) + cost.fixed_t_gates + (least + _SPARE_T_GATES) * cost.rotations
    longest = most_steps * _DISTANCES[-1] * (one + 4 * two + measurement)
    if not (slowdowns := [factor for factor in _SLOWDOWNS if longest * factor < _MAX_INTEGER]):
        raise InputError(f"{cost.t_gates:.3g} T gates are too many for the QDK to time. Use a smaller instance.")

    machine = GateBased(
        error_rate=hardware.error_rate, gate_time=one, two_qubit_gate_time=two, measurement_time=measurement
    )
    codes = SurfaceCode.q(distance=list(_DISTANCES)) * RoundBasedFactory.q(cache_dir=Path(_factory_cache().name))
    schedules = qre.PSSPC.q(num_ts_per_rotation=list(range(least, least + _SPARE_T_GATES + 1)))
    schedules *= qre.LatticeSurgery.q(slow_down_factor=slowdowns)
    with contextlib.redirect_stdout(io.StringIO()):  # It prints its own account of an empty result.
        found = qre.estimate(
            QSharpApplication(LogicalCounts(counts)), machine, codes, schedules, max_error=hardware.error_budget
        )
    if not found:
        raise InputError(
            f"No code of distance up to {_DISTANCES[-1]}, with three rounds of distillation, keeps a shot's error "
            f"within {hardware.error_budget:g}. Lower `error_rate`, or raise `error_budget`."
        )
    return sorted((_layout(entry, unit) for entry in found), key=lambda layout: layout.physical_qubits)


@cache
def _factory_cache() -> TemporaryDirectory[str]:
    """The search for factories is the same for every row. The QDK would otherwise keep it in the home folder."""
    return TemporaryDirectory(prefix="qwoa-factories-")


def _layout(entry: Any, unit_nanoseconds: int) -> Layout:
    from qdk.qre.instruction_ids import LATTICE_SURGERY
    from qdk.qre.property_keys import DISTANCE, PHYSICAL_FACTORY_QUBITS

    return Layout(
        physical_qubits=entry.qubits,
        shot_seconds=entry.runtime * unit_nanoseconds / 1e9,
        code_distance=entry.source[LATTICE_SURGERY].instruction[DISTANCE],
        factories=sum(factory.copies for factory in entry.factories.values()),
        factory_qubits=entry.properties[PHYSICAL_FACTORY_QUBITS],
        t_states=sum(factory.states for factory in entry.factories.values()),
        failure_probability=entry.error,
    )
