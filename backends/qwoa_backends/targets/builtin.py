"""Braket's devices, with device-wide medians from the date shown. A capabilities document has them qubit by qubit."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import combinations

from qwoa_backends.targets.graphs import largest_patch, lattice
from qwoa_backends.targets.target import Calibration, Edge, Target

# Cepheus has no qubit 8. It reported no calibration for the other qubits and the edges here.
_CEPHEUS_DEAD = {8, 37, 41, 45, 69}
_CEPHEUS_DEAD_EDGES = {
    *((7, 16), (18, 19), (46, 55), (53, 62), (54, 55), (67, 76), (70, 71)),
    *((72, 73), (72, 81), (91, 100), (96, 105), (97, 106), (105, 106)),
}
_GARNET = lattice([(1, 2), (0, 5), (0, 5), (0, 5), (1, 3)], first=1)
_EMERALD = lattice([(4, 2), (2, 5), (1, 7), (0, 8), (0, 9), (1, 8), (1, 7), (2, 5), (3, 3)], first=1)
_EMERALD_DEAD_EDGES = {(7, 13), (10, 18), (30, 38), (32, 40), (43, 44), (43, 49), (49, 50)}


def _device(
    name: str,
    place: str,
    gate_set: str,
    qubits: Iterable[int],
    edges: Iterable[Edge] | None,
    fidelities: tuple[float, float, float],
    shots: tuple[int, int],
    price: float,
    as_of: str,
    coherence: tuple[float, float] | None = None,
    times: tuple[float, float, float] | tuple[()] = (),
) -> Target:
    """`fidelities` and `times` are of a one-qubit gate, a two-qubit gate and a readout. `coherence` is T1 and T2."""
    usable, links = (tuple(qubits), None) if edges is None else largest_patch(qubits, edges)
    one, two, readout = (1 - fidelity for fidelity in fidelities)
    pairs = combinations(usable, 2) if links is None else links
    errors = Calibration(dict.fromkeys(usable, one), dict.fromkeys(usable, readout), dict.fromkeys(pairs, two), *times)
    if coherence:
        errors = replace(errors, t1=dict.fromkeys(usable, coherence[0]), t2=dict.fromkeys(usable, coherence[1]))
    region, tail = place.split(" ")
    arn = f"arn:aws:braket:{region}::device/qpu/{tail}"
    return Target(name, gate_set, usable, links, errors, arn, shots, price, as_of)


DEVICES = {
    device.name: device
    for device in (
        _device(
            "ionq-forte-1", "us-east-1 ionq/Forte-1", "ionq", range(36), None,
            (0.9998, 0.9851, 0.9966), (100, 5_000), 0.08, "2026-02",
        ),
        _device(
            "ionq-forte-enterprise", "us-east-1 ionq/Forte-Enterprise-1", "ionq", range(36), None,
            (0.9999, 0.9925, 0.9955), (100, 5_000), 0.08, "2026-05", (188.0, 0.95), (63e-6, 650e-6, 250e-6),
        ),
        _device(
            "rigetti-cepheus", "us-west-1 rigetti/Cepheus-1-108Q", "rigetti",
            set(range(108)) - _CEPHEUS_DEAD, set(lattice([(0, 9)] * 12)) - _CEPHEUS_DEAD_EDGES,
            (0.9984, 0.9884, 0.959), (10, 50_000), 0.000425, "2026-05", (26e-6, 10.7e-6),
        ),
        _device(
            "iqm-garnet", "eu-north-1 iqm/Garnet", "iqm", range(1, 21), _GARNET,
            (0.9993, 0.9959, 0.982), (1, 20_000), 0.00145, "2026-05", (37.8e-6, 8.57e-6),
        ),
        _device(
            "iqm-emerald", "eu-north-1 iqm/Emerald", "iqm", range(1, 55), set(_EMERALD) - _EMERALD_DEAD_EDGES,
            (0.9994, 0.9946, 0.968), (1, 20_000), 0.0016, "2025-11", (48.5e-6, 13.9e-6),
        ),
        _device(
            "aqt-ibex", "eu-north-1 aqt/Ibex-Q1", "aqt", range(12), None,
            (0.9996, 0.9816, 0.9978), (1, 2_000), 0.0235, "2026-09", (1.12, 0.163), (45e-6, 335e-6, 1e-3),
        ),
    )
}  # fmt: skip
