"""Everything that one run of the estimator found."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from qwoa_compile.display import Displayed
from qwoa_compile.options import CircuitOptions
from qwoa_estimates.counts.estimates import Estimate, Logical, flat_records
from qwoa_estimates.fault_tolerance.clifford_t import FaultTolerantCost, fault_tolerant_cost
from qwoa_estimates.fault_tolerance.synthesis import DEFAULT_SYNTHESIS, DEFAULT_SYNTHESIS_ERROR, Synthesis, model_of
from qwoa_estimates.scalars import use_python_numbers

if TYPE_CHECKING:
    from qwoa_backends.targets.target import Target
    from qwoa_estimates.families.family import Family
    from qwoa_estimates.formulas.program import Formula
    from qwoa_estimates.sweeps.advice import Advice
    from qwoa_estimates.sweeps.physical import PhysicalEstimate

DEFAULT_SHOTS = 1000


@dataclass(frozen=True, repr=False)
class Study(Displayed):
    """Estimates, and what `render` needs to present them. Its table has a row for each estimate.

    Args:
        rows: The estimates.
        family: The family that they are of, whose assumptions are then stated.
        formulas: (options, formula) pairs of that family, or of the rows' spaces, to be shown as well.
        target: What the rows were compiled for: anything that `load_target` takes. The attribute is the loaded target.
        advice: Results of `advise`, to be shown as well.
        shots: The shots to price on the target.
        synthesis_error: The error that all rotations share in the fault-tolerant cost.
        synthesis: The model of that cost, as in `fault_tolerant_cost`.
        trade: The result of `sweep_ancillas`, to be shown as well.
        physical: Results of `physical_estimates`, to be shown as well.
    """

    rows: Sequence[Estimate]
    family: "Family | None" = None
    formulas: Sequence[tuple[CircuitOptions, "Formula"]] = ()
    target: "Target | None" = None
    advice: Sequence["Advice"] = ()
    shots: int = DEFAULT_SHOTS
    synthesis_error: float = DEFAULT_SYNTHESIS_ERROR
    synthesis: Synthesis = DEFAULT_SYNTHESIS
    trade: Sequence[Estimate] = ()
    physical: Sequence["PhysicalEstimate"] = ()

    def __post_init__(self) -> None:
        use_python_numbers(self, "shots", "synthesis_error")
        model_of(self.synthesis)
        if self.target is not None:
            from qwoa_backends.targets.loading import load_target

            object.__setattr__(self, "target", load_target(self.target))

    def _summary(self) -> Mapping[str, Any]:
        names = {"family": self.family and self.family.name, "target": self.target and self.target.name}
        return {"rows": len(self.rows), **names}

    def _rows(self) -> Iterable[Mapping[str, Any]]:
        return flat_records(self.rows)

    def fault_tolerant_cost(self, logical: Logical) -> FaultTolerantCost:
        """Cost a circuit in the study's model.

        Args:
            logical: A row's figures.

        Returns:
            Its Toffoli gates, rotations and T gates.
        """
        return fault_tolerant_cost(logical.total, self.synthesis_error, self.synthesis)

    @property
    def priced_shots(self) -> int:
        """`shots`, or the fewest that the device takes if that is more."""
        return max(self.shots, self.target.shots[0] if self.target and self.target.shots else 1)
