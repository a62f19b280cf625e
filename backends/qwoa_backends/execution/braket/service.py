"""Every call to AWS. Each makes one attempt, and fails with a `ServiceError`."""

import os
from contextlib import suppress
from datetime import UTC, datetime
from functools import cached_property
from typing import Any

from qwoa_backends.execution.braket.addresses import SIMULATOR_REGIONS
from qwoa_backends.execution.braket.failures import ServiceError, explained

Json = dict[str, Any]


def region_for(arn: str) -> str:
    """A QPU's own region. A simulator runs in the user's region if that has it."""
    import boto3

    if region := arn.split(":")[3]:
        return region
    with explained("read the AWS settings"):
        region = os.environ.get("AWS_REGION") or boto3.Session().region_name
    return region if region in SIMULATOR_REGIONS else SIMULATOR_REGIONS[0]


class Service:
    """Braket, S3 and STS in one region, with the credentials that any AWS tool would find."""

    def __init__(self, region: str) -> None:
        import boto3
        from botocore.config import Config
        from braket.aws import AwsSession

        self.region = region
        # botocore would repeat a request whose reply was lost without first looking for the task it made.
        self._config = Config(retries={"total_max_attempts": 1}, connect_timeout=10)
        with explained("connect to Braket"):
            self._session = AwsSession(boto3.Session(region_name=region), config=self._config)

    def account(self) -> str:
        with explained("find the AWS account"):
            return str(self._session.boto_session.client("sts", config=self._config).get_caller_identity()["Account"])

    def account_if_known(self) -> str | None:
        with suppress(ServiceError, KeyError):
            return self.account()
        return None

    def create_default_bucket(self) -> None:
        with explained("create the default S3 bucket (`s3` names another)"):
            self._session.default_bucket()

    def device(self, arn: str) -> Json:
        with explained(f"look up {arn}"):
            return self._session.get_device(arn)

    def device_arns(self) -> list[str]:
        """The devices here that are not retired."""
        with explained(f"list the devices in {self.region}"):
            return [summary["deviceArn"] for summary in self._session.search_devices()]

    def create_task(self, request: Json) -> str:
        """`AwsDevice.run` would drop the client token, and `AwsSession` would attach the environment's reservation."""
        job = os.environ.get("AMZN_BRAKET_JOB_TOKEN")  # Inside a hybrid job, this gives the task the job's priority.
        with explained("send the task"):
            reply = self._session.braket_client.create_quantum_task(**request, **({"jobToken": job} if job else {}))
        return str(reply["quantumTaskArn"])

    def find_task(self, device: str, tag: str, value: str, since: float) -> str | None:
        """The ARN of the task with that tag, among those created after the time `since`."""
        on_device = {"name": "deviceArn", "operator": "EQUAL", "values": [device]}
        start = f"{datetime.fromtimestamp(max(0, since), UTC):%Y-%m-%dT%H:%M:%SZ}"
        try:
            return self._tagged([on_device, {"name": "createdAt", "operator": "GTE", "values": [start]}], tag, value)
        except ServiceError as error:
            if error.status != 400 or error.transient:
                raise
        return self._tagged([on_device], tag, value)  # The service model does not state the form of a date.

    def _tagged(self, filters: list[Json], tag: str, value: str) -> str | None:
        """Braket cannot filter on tags, so this reads every page."""
        pages = self._session.braket_client.get_paginator("search_quantum_tasks")
        with explained("look for a task that may already have been sent"):
            for page in pages.paginate(filters=filters, PaginationConfig={"PageSize": 100}):
                for summary in page["quantumTasks"]:
                    if summary.get("tags", {}).get(tag) == value:
                        return str(summary["quantumTaskArn"])
        return None

    def task(self, arn: str) -> Json:
        with explained(f"look up {arn}"):
            return self._session.get_quantum_task(arn)

    def cancel_task(self, arn: str) -> None:
        with explained(f"cancel {arn}"):
            self._session.braket_client.cancel_quantum_task(quantumTaskArn=arn)

    def download(self, uri: str) -> bytes:
        bucket, key = uri.removeprefix("s3://").split("/", 1)
        with explained(f"fetch {uri}"):
            return bytes(self._s3.get_object(Bucket=bucket, Key=key)["Body"].read())

    @cached_property
    def _s3(self) -> Any:
        return self._session.boto_session.client("s3", config=self._config)
