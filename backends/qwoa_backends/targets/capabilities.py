"""Targets from Braket's `deviceCapabilities` documents."""

import json
from collections.abc import Iterable
from itertools import combinations
from typing import Any

from qwoa_backends.targets.gate_sets import BRAKET_GATE_SETS
from qwoa_backends.targets.graphs import largest_patch
from qwoa_backends.targets.target import Calibration, Edge, Target
from qwoa_compile.errors import InputError
from qwoa_compile.limits import MAX_ROUTED_QUBITS, check_limit

Json = dict[str, Any]
Fidelities = dict[Any, float | None]

# Braket reports exactly this for a part that is not calibrated.
_DEAD = 0.5
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
_ONE_QUBIT_TESTS = ("SIMULTANEOUS_RANDOMIZED_BENCHMARKING", "RANDOMIZED_BENCHMARKING")


def target_from_capabilities(document: str | bytes | Json, name: str, arn: str | None = None) -> Target:
    """The device in a capabilities document, or in a GetDevice reply, without its uncalibrated qubits and edges."""
    try:
        parsed = document if isinstance(document, dict) else json.loads(document)
        if isinstance(parsed, str):  # As `aws braket get-device --query deviceCapabilities` writes it.
            parsed = json.loads(parsed)
        if "deviceCapabilities" in parsed:
            return target_from_capabilities(parsed["deviceCapabilities"], name, arn or parsed.get("deviceArn"))
        return _target(parsed, name, arn)
    except InputError:
        raise
    except (AttributeError, LookupError, OverflowError, RecursionError, TypeError, ValueError) as error:
        reason = f"it has no {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(
            f"{name} is not the capabilities document of a gate-based Braket QPU: {reason}. "
            "Save one with `AwsDevice(arn).properties.json()`."
        ) from error


def _target(document: Json, name: str, arn: str | None) -> Target:
    paradigm, service = document["paradigm"], document["service"]
    native = {gate.lower() for gate in paradigm["nativeGateSet"]}
    gate_set = next((gate_set for gate_set in BRAKET_GATE_SETS if gate_set.gates <= native), None)
    if gate_set is None:
        known = "; ".join(", ".join(sorted(each.gates)) for each in BRAKET_GATE_SETS)
        raise InputError(f"{name} has the native gates {', '.join(sorted(native))}. Use a device with one of: {known}.")
    check_limit(paradigm["qubitCount"], MAX_ROUTED_QUBITS, f"qubits in {name}", "Check the document.")

    everywhere = paradigm["connectivity"]["fullyConnected"]
    graph = paradigm["connectivity"]["connectivityGraph"]
    edges = {_edge((a, b)) for a, others in graph.items() for b in others}
    qubits = {qubit for edge in edges for qubit in edge}
    if everywhere:
        qubits = qubits or set(range(paradigm["qubitCount"]))
        edges = set(combinations(sorted(qubits), 2))

    errors = _calibration(document, qubits, edges, gate_set.gates)
    if errors is not None:
        qubits, edges = errors.one_qubit.keys() & errors.readout.keys(), set(errors.two_qubit)
    usable, links = largest_patch(qubits, edges)
    if not usable:
        raise InputError(f"{name} has no calibrated qubit. Fetch the document again later.")
    complete = len(links) == len(usable) * (len(usable) - 1) // 2
    cost = service.get("deviceCost") or {}
    low, high = service["shotsRange"]
    return Target(
        name,
        gate_set.name,
        usable,
        None if everywhere and complete else links,
        errors,
        arn,
        (int(low), int(high)),
        float(cost["price"]) if cost.get("unit") == "shot" else None,
        str(service.get("updatedAt") or "")[:10] or None,
    )


def _edge(ends: Iterable[str]) -> Edge:
    a, b = sorted(map(int, ends))
    if not 0 <= a < b:
        raise ValueError(f"the edge {a}-{b} is impossible")
    return a, b


def _calibration(document: Json, qubits: set[int], edges: set[Edge], gates: frozenset[str]) -> Calibration | None:
    """Each part's own figure where the document has one, and otherwise the device's."""
    standard = document.get("standardized") or {}
    provider = (document.get("provider") or {}).get("fidelity") or {}

    def device_wide(key: str, provider_key: str) -> float | None:
        return standard[key][0]["fidelity"] if standard.get(key) else provider.get(provider_key, {}).get("mean")

    one: Fidelities = dict.fromkeys(qubits, device_wide("singleQubitFidelity", "1Q"))
    readout: Fidelities = dict.fromkeys(qubits, device_wide("readoutFidelity", "spam"))
    two: Fidelities = dict.fromkeys(edges, device_wide("twoQubitGateFidelity", "2Q"))
    for label, figures in (standard.get("oneQubitProperties") or {}).items():
        if (qubit := int(label)) in qubits:
            # Error rates share the field named "fidelity", so select by name.
            named = {entry["fidelityType"]["name"]: entry["fidelity"] for entry in figures["oneQubitFidelity"]}
            tests = [named[test] for test in _ONE_QUBIT_TESTS if test in named]
            one[qubit] = _DEAD if _DEAD in tests else next(iter(tests), one[qubit])
            readout[qubit] = named.get("READOUT", readout[qubit])
    for label, figures in (standard.get("twoQubitProperties") or {}).items():
        if (edge := _edge(label.split("-"))) in edges:
            own = (entry["fidelity"] for entry in figures["twoQubitGateFidelity"] if entry["gateName"].lower() in gates)
            two[edge] = next(own, two[edge])
    if any(all(fidelity is None for fidelity in part.values()) for part in (one, readout, two)):
        return None

    def errors(fidelities: Fidelities) -> dict[Any, float]:
        return {part: 1 - value for part, value in fidelities.items() if value is not None and _DEAD < value <= 1}

    durations = (standard.get(key) for key in ("singleQubitGateDuration", "twoQubitGateDuration", "readoutDuration"))
    seconds = [time["value"] * _SECONDS[time["unit"].lower()] if time else None for time in durations]
    one_time, two_time, readout_time = seconds
    t1, t2 = (_coherence_times(document, qubits, key) for key in ("T1", "T2"))
    return Calibration(errors(one), errors(readout), errors(two), one_time, two_time, readout_time, t1, t2)


def _coherence_times(document: Json, qubits: set[int], key: str) -> dict[int, float]:
    """T1 or T2 in seconds: each qubit's own where the document has it, and otherwise the device's."""
    standard = document.get("standardized") or {}
    own = {int(label): figures.get(key) for label, figures in (standard.get("oneQubitProperties") or {}).items()}
    times = {qubit: own.get(qubit) or standard.get(key) or {} for qubit in sorted(qubits)}
    return {
        qubit: time["value"] * _SECONDS[time["unit"].lower()]
        for qubit, time in times.items()
        if (time.get("value") or 0) > 0 and str(time.get("unit")).lower() in _SECONDS
    }
