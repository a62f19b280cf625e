"""The life of one task. Each step may be cut short anywhere and taken again. The caller holds the run's lock."""

import time
from collections.abc import Callable

from qwoa_backends.execution.braket.failures import ServiceError, retrying
from qwoa_backends.execution.braket.pricing import dollars
from qwoa_backends.execution.braket.records import ENDED, PLANNED, REFUSED, UNCONFIRMED, WITHDRAWN, Record, Task
from qwoa_backends.execution.braket.service import Json, Service

_TOKEN_TAG = "qwoa-token"
# AWS does not say how long it remembers a client token, so one alone is trusted for only this many seconds.
_TOKEN_MEMORY = 300


def request(record: Record, task: Task, source: str) -> Json:
    """The arguments of CreateQuantumTask."""
    from braket.device_schema import GateModelParameters, error_mitigation, ionq
    from braket.ir.openqasm import Program

    arguments = {
        "deviceArn": record.device,
        "shots": task.shots,
        "outputS3Bucket": record.bucket,
        "outputS3KeyPrefix": record.prefix,
        "clientToken": task.token,
        "tags": {"qwoa-run": record.id, _TOKEN_TAG: task.token},
        "action": Program(source=source).json(),
    }
    if record.debias:
        # The count is unused with OpenQASM, and 0 is what the SDK sends.
        unused, debias = GateModelParameters(qubitCount=0), [error_mitigation.Debias()]
        parameters = ionq.IonqDeviceParameters(paradigmParameters=unused, errorMitigation=debias)
        arguments["deviceParameters"] = parameters.json(exclude_none=True)
    return arguments


def send(
    service: Service, record: Record, task: Task, source: str, check: Callable[[], object], save: Callable[[], None]
) -> None:
    """Make sure that the task exists, once. `check` may forbid sending, and `save` writes the record."""

    def attempt() -> None:
        first = task.status == PLANNED
        try:
            if not first and _recover_arn(service, record, task):
                return
        except ServiceError as error:
            if error.transient or time.time() - (task.sent_at or 0) > _TOKEN_MEMORY:
                raise
        check()
        task.status, task.sent_at = UNCONFIRMED, task.sent_at or time.time()
        save()
        try:
            task.arn, task.status = service.create_task(request(record, task, source)), "CREATED"
        except ServiceError as error:
            # The refusal of a repeat says nothing about the request before it.
            if not (first and error.refused):
                raise
            task.status, task.reason = REFUSED, str(error)
            withdraw_planned(record)

    retrying(attempt)


def _recover_arn(service: Service, record: Record, task: Task) -> bool:
    """Whether Braket has the task after all, though its reply was lost. If so, its ARN is recorded."""
    if arn := service.find_task(record.device, _TOKEN_TAG, task.token):
        task.arn, task.status = arn, "CREATED"
    return arn is not None


def withdraw_planned(record: Record) -> None:
    for task in record.tasks:
        if task.status == PLANNED:
            task.status = WITHDRAWN


def refresh(service: Service, record: Record, task: Task) -> None:
    """Copy Braket's view of the task, and cancel a simulation that has run through its share of the limit."""
    arn = str(task.arn)
    reply = retrying(lambda: service.task(arn))
    task.status, task.reason = reply["status"], reply.get("failureReason") or task.reason
    task.queue_position = reply.get("queueInfo", {}).get("position") if task.status == "QUEUED" else None
    if task.status == "COMPLETED":
        task.result_uri = f"s3://{reply['outputS3Bucket']}/{reply['outputS3Directory']}/results.json"
        task.successful_shots, task.reason = reply.get("numSuccessfulShots"), None
    elif task.status == "RUNNING" and record.minute_price:
        task.running_since = task.running_since or time.time()
        if (time.time() - task.running_since) / 60 * record.minute_price > record.max_cost / record.task_count:
            task.reason = f"it ran through its share of the {dollars(record.max_cost)} limit"
            cancel(service, record, task)


def cancel(service: Service, record: Record, task: Task) -> bool:
    """Stop the task, or return False if it is too late. It is never sent from here."""
    if task.arn is None:
        retrying(lambda: _recover_arn(service, record, task))
    if (arn := task.arn) and task.status not in ENDED:
        try:
            retrying(lambda: service.cancel_task(arn))
            task.status = "CANCELLING"
        except ServiceError as error:
            if error.status in (400, 409):
                return False
            raise
    elif task.status not in ENDED:
        task.status = WITHDRAWN
    return True
