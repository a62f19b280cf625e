"""Devices as Braket describes them today."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial
from typing import Any

from qwoa_backends.execution.braket.addresses import KNOWN_ARNS, REGIONS, SIMULATORS, short_name
from qwoa_backends.execution.braket.failures import ServiceError, retrying
from qwoa_backends.execution.braket.service import Json, Service
from qwoa_backends.targets.capabilities import target_from_capabilities
from qwoa_backends.targets.target import Target
from qwoa_compile.display import Displayed
from qwoa_compile.errors import InputError, QwoaError

_OTHERS = "`qwoa devices --live` lists the devices that are online."
_DEBIAS = "braket.device_schema.error_mitigation.debias.Debias"
# Braket's pages state this figure, and a device's document has only the one for tasks on demand.
_RESERVED_DEBIAS_SHOTS = 500
_REASONS = {
    "OUTSIDE_AVAILABILITY_WINDOW": "outside its hours of availability",
    "MAINTENANCE": "for maintenance",
    "RESERVATION": "for a reservation",
}


@dataclass(frozen=True, repr=False)
class LiveDevice(Displayed):
    """A Braket device as it is today: its `target`, its `arn`, and its `status`, such as "ONLINE"."""

    target: Target
    """What to compile for. A managed simulator takes the `cx` gates."""
    arn: str
    status: str
    queue: str | None
    """How many tasks wait at normal priority. Braket may write it as ">4000"."""
    minute_price: float | None
    """US dollars, for a managed simulator."""
    debias_shots: int | None
    """The fewest shots in a debiased task, or None where there is no debiasing."""
    reply: Json
    """The part of GetDevice's reply that a capabilities file holds."""
    status_text: str = ""
    """A sentence with the status, and why and until when, as far as Braket says."""
    reservation: str | None = None
    """The ARN of the reservation whose limits on shots these are, or None on demand."""

    def _summary(self) -> Mapping[str, Any]:
        return {"arn": self.arn, "status": self.status, "queue": self.queue}


def open_device(service: Service, arn: str, reservation: str | None = None) -> LiveDevice:
    """The device, if it takes tasks now. A paused one does, and keeps them in its queue."""
    try:
        reply = retrying(lambda: service.device(arn))
    except ServiceError as error:
        if error.status == 404:
            raise InputError(f"Braket has no device {arn} in {service.region}. {_OTHERS}") from error
        raise
    # GetDevice still answers for a retired device, whose gates need not be any we know.
    if (status := reply["deviceStatus"]) not in ("ONLINE", "PAUSED"):
        advice = "Choose another" if status == "RETIRED" else "Try later, or choose another"
        raise QwoaError(f"{_status_text(arn, reply)} {advice}: {_OTHERS}")
    device = _described(arn, reply)
    return device if reservation is None else _reserved(device, reservation)


def _status_text(arn: str, reply: Json) -> str:
    status, why = reply["deviceStatus"], reply.get("deviceStatusReason") or {}
    text = f"{short_name(arn)} is {status.lower()}"
    if code := why.get("reason"):
        text += " " + _REASONS.get(code, f"({code.replace('_', ' ').lower()})")
    if end := why.get("estimatedEndAt"):
        hours = (end - datetime.now(UTC)).total_seconds() / 3600
        verb, wait = ("should resume", f", in {hours:.1f} hours") if hours > 0 else ("was due to resume", "")
        text += f", and {verb} on {end.astimezone(UTC):%Y-%m-%d at %H:%M} UTC{wait}"
    elif status == "PAUSED":
        text += ", and Braket does not say when it will resume"
    return f"{text}."


def _reserved(device: LiveDevice, reservation: str) -> LiveDevice:
    """The device with a reservation's limits on shots."""
    target = device.target
    if shots := device.reply["deviceCapabilities"]["service"].get("reservationShotsRange"):
        target = replace(target, shots=(max(1, shots[0]), shots[1]))
    debias_shots = device.debias_shots and min(device.debias_shots, _RESERVED_DEBIAS_SHOTS)
    return replace(device, target=target, debias_shots=debias_shots, reservation=reservation)


def live_devices(warn: Callable[[str], None]) -> list[LiveDevice]:
    """Every device that is not retired and can be compiled for. A region that does not answer is left out."""
    found: dict[str, LiveDevice] = {}
    failures: list[ServiceError] = []
    for region in REGIONS:
        try:
            service = Service(region)
            for arn in _listed(service):
                if arn not in found and (device := _usable(service, arn)):
                    found[arn] = device
        except ServiceError as error:
            failures.append(error)
    if failures and not found:
        raise failures[0]
    for failure in failures:
        warn(str(failure))
    return sorted(found.values(), key=lambda device: device.arn)


def _listed(service: Service) -> list[str]:
    try:
        arns = retrying(service.device_arns)
    except ServiceError as error:
        if not error.refused:
            raise
        arns = list(KNOWN_ARNS.values())  # A policy may allow GetDevice alone.
    return [arn for arn in arns if arn.split(":")[3] in ("", service.region)]


def _usable(service: Service, arn: str) -> LiveDevice | None:
    try:
        return _described(arn, retrying(partial(service.device, arn)))
    except InputError:
        return None
    except ServiceError as error:
        if error.status == 404:
            return None
        raise


def _described(arn: str, reply: Json) -> LiveDevice:
    name, minute_price = short_name(arn), None
    try:
        document = reply["deviceCapabilities"]
        document = document if isinstance(document, dict) else json.loads(document)
        if arn in SIMULATORS.values():
            (low, high), cost = document["service"]["shotsRange"], document["service"].get("deviceCost") or {}
            qubits = tuple(range(document["paradigm"]["qubitCount"]))
            target = Target(name, "cx", qubits, arn=arn, shots=(max(1, low), high))
            minute_price = float(cost["price"]) if cost.get("unit") == "minute" else None
        else:
            target = target_from_capabilities(document, name, arn)
        debias = ((document.get("provider") or {}).get("errorMitigation") or {}).get(_DEBIAS) or {}
    except (AttributeError, LookupError, TypeError, ValueError) as error:
        reason = str(error).partition(". ")[0]
        raise InputError(f"Cannot compile for {name} from Braket's description ({reason}). {_OTHERS}") from error
    queues = (
        queue["queueSize"]
        for queue in reply.get("deviceQueueInfo", [])
        if (queue["queue"], queue.get("queuePriority", "Normal")) == ("QUANTUM_TASKS_QUEUE", "Normal")
    )
    saved = {"deviceArn": arn, "deviceCapabilities": document}
    status, queue, debias_shots = reply["deviceStatus"], next(queues, None), debias.get("minimumShots")
    return LiveDevice(target, arn, status, queue, minute_price, debias_shots, saved, _status_text(arn, reply))
