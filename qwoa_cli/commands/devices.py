"""`qwoa devices`: the targets there are."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qwoa_cli.options import AsJson
from qwoa_cli.output import note, print_json, print_table
from qwoa_compile.errors import InputError

if TYPE_CHECKING:
    from qwoa_backends.targets.target import Target

_PARTS = ("one_qubit", "two_qubit", "readout")


def command(
    live: Annotated[bool, typer.Option("--live", help="Ask Braket for today's devices. This is free.")] = False,
    save: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", exists=True, file_okay=False, help="With --live, write each QPU as a --target file."
        ),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """List the targets, with the date of their figures."""
    from qwoa_backends.execution.braket.addresses import SIMULATORS
    from qwoa_backends.targets.builtin import DEVICES
    from qwoa_backends.targets.loading import MODELS
    from qwoa_backends.targets.target import TASK_FEE

    if save and not live:
        raise InputError("--save writes what Braket reports today. Add --live.")
    devices = _live(save) if live else list(map(_facts, DEVICES.values()))
    if as_json:
        print_json({"devices": devices, "task_fee": TASK_FEE, "models": MODELS, "simulators": SIMULATORS})
        return
    states = ["status", "queue"] if live else []
    headers = ["target", "qubits", "gates", "shots", "price", "2q fidelity", "as of", *states]
    print_table(headers, [[*_row(device), *map(device.get, states)] for device in devices])
    print(f"\nQubits are the usable ones, and fidelities device-wide. A task on a QPU costs ${TASK_FEE:.2f} more.")
    print(f"Models: {', '.join(f'{name} ({meaning})' for name, meaning in MODELS.items())}.")
    print(f"With --backend braket: also {', '.join(SIMULATORS)}, billed by the minute, and any device ARN.")


def _live(folder: Path | None) -> list[dict[str, Any]]:
    from qwoa_backends.execution.braket.devices import live_devices
    from qwoa_compile.files import write_atomically

    devices = live_devices(lambda message: note(f"Warning: {message}"))
    for device in devices:
        if folder and device.target.is_device:
            write_atomically(path := folder / f"{device.target.name.replace('/', '-')}.json", json.dumps(device.reply))
            note(f"Wrote {path}.")
    return [_facts(d.target) | {"minute_price": d.minute_price, "status": d.status, "queue": d.queue} for d in devices]


def _facts(target: "Target") -> dict[str, Any]:
    from statistics import median

    errors = {part: list(getattr(target.calibration, part, {}).values()) for part in _PARTS}
    return {
        "name": target.name,
        "arn": target.arn,
        "qubits": len(target.qubits or ()),
        "all_to_all": target.edges is None,
        "gates": sorted(target.gates) if target.is_device else None,
        "shots": target.shots,
        "shot_price": target.shot_price,
        **{f"{part}_fidelity": round(1 - median(rates), 4) if rates else None for part, rates in errors.items()},
        "as_of": target.as_of,
    }


def _row(device: dict[str, Any]) -> list[Any]:
    prices = (f"${device[f'{unit}_price']:g}/{unit}" for unit in ("shot", "minute") if device.get(f"{unit}_price"))
    shots, gates = "{:,}–{:,}".format(*device["shots"]), " ".join(device["gates"] or ["any"])
    name = device["arn"] if "/" in device["name"] else device["name"]
    return [name, device["qubits"], gates, shots, next(prices, None), device["two_qubit_fidelity"], device["as_of"]]
