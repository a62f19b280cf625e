"""IBM's heavy-hexagon chips, with the calibrations that come with qiskit-ibm-runtime's fake backends.

That package does not install beside the pinned Braket SDK. Only its data is read here, so it is enough to run
`pip install --no-deps --target DIR qiskit-ibm-runtime` and to put DIR on PYTHONPATH.
"""

import json
from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

import networkx as nx

import qwoa_backends as qb

_SECONDS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}


def ibm_chip(name: str) -> qb.Target | None:
    """A chip with CZ, such as "fez", or None if the package is absent."""
    if (package := find_spec("qiskit_ibm_runtime")) is None or package.origin is None:
        return None
    path = Path(package.origin).parent / "fake_provider" / "backends" / name / f"props_{name}.json"
    properties, graph = json.loads(path.read_text(encoding="utf-8")), nx.Graph(name=name)
    for qubit, entries in enumerate(properties["qubits"]):
        own = _figures(entries)
        graph.add_node(qubit, t1=own.get("T1"), t2=own.get("T2"), readout_error=own.get("readout_error"))
    for gate in properties["gates"]:
        own = _figures(gate["parameters"])
        figures = {"error": own.get("gate_error"), "duration": own.get("gate_length")}
        if gate["gate"] == "cz":
            graph.add_edge(*gate["qubits"], **figures)
        elif gate["gate"] == "sx":
            graph.add_node(*gate["qubits"], **figures)
    return replace(qb.load_target(graph), gate_set="ibm", as_of=properties["last_update_date"][:10])


def _figures(entries: list[dict]) -> dict[str, float]:
    return {entry["name"]: entry["value"] * _SECONDS.get(entry["unit"], 1.0) for entry in entries}
