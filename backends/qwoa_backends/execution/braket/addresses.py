"""Device and reservation ARNs, regions and S3 destinations."""

import os
import re

from qwoa_backends.targets.builtin import DEVICES
from qwoa_backends.targets.loading import TargetLike, load_target
from qwoa_compile.errors import InputError

SIMULATORS = {name: f"arn:aws:braket:::device/quantum-simulator/amazon/{name}" for name in ("sv1", "dm1")}
KNOWN_ARNS = {name: str(device.arn) for name, device in DEVICES.items()} | SIMULATORS
SIMULATOR_REGIONS = ("us-east-1", "us-west-1", "us-west-2", "eu-west-2")
REGIONS = (*SIMULATOR_REGIONS, "eu-north-1")
DEFAULT_PREFIX = "tasks"

_ARN = re.compile(r"arn:aws:braket:(?:[a-z]+(?:-[a-z0-9]+){1,3})?::device/[\w./-]{1,180}", re.ASCII)
_S3 = re.compile(r"s3://([a-z0-9][a-z0-9.-]{1,61}[a-z0-9])(?:/(.{0,900}))?")
# The next two are from the service model's CreateQuantumTask.
_NOT_IN_A_PREFIX = re.compile(r'\.\.?/|[{}\[\]<>\\|^~`%#"\x00-\x1f\x7f-\xff]')
_RESERVATION = re.compile(r"arn:aws[a-z-]*:braket:[a-z0-9-]*:[0-9]{12}:\S+")


def device_arn(target: TargetLike) -> str:
    """The ARN of a built-in device, a managed simulator or a saved GetDevice reply. Any other ARN stands as it is."""
    if isinstance(target, str):
        for name, known in KNOWN_ARNS.items():
            if target.lower() in (name, known.lower()):
                return known
    arn: str | None
    if isinstance(target, str) and target.startswith("arn:"):
        name = arn = target
    else:
        loaded = load_target(target)
        name, arn = loaded.name, loaded.arn
    if arn is None or not _ARN.fullmatch(arn):
        raise InputError(
            f"The target {name} is no Braket device. "
            f"Give `target` one of {', '.join(KNOWN_ARNS)}, or an ARN such as {KNOWN_ARNS['ionq-forte-1']}."
        )
    return arn


def short_name(arn: str) -> str:
    return next((name for name, known in KNOWN_ARNS.items() if known == arn), arn.split("/", 2)[-1])


def split_s3(uri: str) -> tuple[str, str]:
    """The bucket and the key prefix."""
    if not (match := _S3.fullmatch(uri)):
        raise InputError(f"{uri!r} is no S3 destination. Write s3://bucket/prefix, with the bucket in lower case.")
    prefix = (match[2] or "").strip("/") or DEFAULT_PREFIX
    # Braket puts each task's folder after the prefix, so a final dot also comes before a slash.
    if forbidden := _NOT_IN_A_PREFIX.search(f"{prefix}/"):
        raise InputError(
            f"Braket does not take {forbidden[0]!r} in the S3 prefix of {uri!r}. "
            "Use ASCII letters, digits, hyphens, underscores and slashes."
        )
    return match[1], prefix


def chosen_destination(uri: str | None) -> tuple[str, str] | None:
    """`uri`, or else what the Braket SDK's environment variables name."""
    if uri is None:
        bucket = os.environ.get("AMZN_BRAKET_OUT_S3_BUCKET")
        uri = os.environ.get("AMZN_BRAKET_TASK_RESULTS_S3_URI") or (f"s3://{bucket}" if bucket else None)
    return None if uri is None else split_s3(uri)


def chosen_reservation(reservation: str | None, device: str) -> str | None:
    """`reservation`, or else the one for this device that the Braket SDK's environment variables name."""
    if reservation is None and os.environ.get("AMZN_BRAKET_RESERVATION_DEVICE_ARN") == device:
        reservation = os.environ.get("AMZN_BRAKET_RESERVATION_TIME_WINDOW_ARN") or None
    if reservation is None:
        return None
    if not (isinstance(reservation, str) and _RESERVATION.fullmatch(reservation)):
        raise InputError(
            f"{reservation!r} is no reservation. Give `reservation` the ARN from the Braket console, "
            "as in arn:aws:braket:REGION:ACCOUNT:reservation/ID."
        )
    if device in SIMULATORS.values():
        raise InputError(f"{short_name(device)} is a simulator, and only a QPU is reserved. Leave out `reservation`.")
    return reservation
