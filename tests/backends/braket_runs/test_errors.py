"""Each failure has a clear message and a next step, and costs no other result."""

import re
import shlex

import pytest

import qwoa_backends as qb
from tests.backends.braket_runs.standin import Refusal


def last_line(outcome, status=1):
    assert outcome.status == status, outcome.err
    return outcome.err.splitlines()[-1]


@pytest.fixture
def no_keys(monkeypatch):
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")


def test_no_credentials(aws, paid, qwoa, no_keys):
    for outcome in (paid(), qwoa("devices", "--live")):
        assert "no AWS credentials were found. Run `aws configure`" in last_line(outcome)
    assert not aws.calls


def test_profiles_work_as_usual(aws, paid, no_keys, monkeypatch, tmp_path):
    settings = "[profile lab]\nregion = us-west-2\naws_access_key_id = testing\naws_secret_access_key = testing\n"
    (tmp_path / "config").write_text(settings)
    monkeypatch.setenv("AWS_CONFIG_FILE", str(tmp_path / "config"))
    monkeypatch.delenv("AWS_DEFAULT_REGION")
    monkeypatch.setenv("AWS_PROFILE", "lob")
    assert "(lob) could not be found" in last_line(paid())
    monkeypatch.setenv("AWS_PROFILE", "lab")
    assert (paid("--target", "sv1").status, aws.tasks[0].region) == (0, "us-west-2")


@pytest.mark.parametrize(
    ("status", "words"),
    [
        (400, "was rejected (as arranged). `qwoa run --dry-run`"),
        (402, "a service quota is used up"),
        (403, "access is denied"),
        (410, "retired"),
    ],
)
def test_a_refusal_is_explained_and_never_sent_again(aws, paid, qwoa, status, words):
    aws.fail("CreateQuantumTask", status)
    assert words in last_line(paid("--shots", 4001))
    assert words in last_line(qwoa("results", "latest"))
    assert (aws.calls.count("CreateQuantumTask"), qb.open_run("latest").status) == (1, "failed")


def test_a_spending_limit_is_told_from_a_bad_request(aws, paid):
    aws.spending_limit_reached = True
    message = last_line(paid())
    assert ("Raise the limit or extend its period" in message, "--dry-run" in message) == (True, False)


@pytest.mark.parametrize("skip", [0, 1])
def test_a_device_that_goes_offline_leaves_the_run_resumable(aws, paid, qwoa, skip):
    aws.fail("CreateQuantumTask", 424, times=99, skip=skip)
    outcome = paid("--shots", 4001)
    assert ("continues this run" in last_line(outcome), "offline" in outcome.err, len(aws.tasks)) == (True, True, skip)
    aws.faults = []
    result = qwoa("results", "latest", "--json").json
    assert (result["status"], result["shots"], len(aws.tasks)) == ("completed", 4001, 3)


def test_the_suggested_restart_takes_just_the_missing_shots(aws, paid, qwoa):
    aws.course = lambda place: ["FAILED" if place == 0 else "COMPLETED"]
    (command,) = re.findall(r"`qwoa (run [^`]*)`", paid("--shots", 3000).err)
    assert qwoa(*shlex.split(command), "--max-cost", 40, "--json").json["shots"] == 1500


def test_a_failed_task_gives_its_reason_and_is_not_sent_again(aws, paid, qwoa):
    aws.course = lambda _: ["QUEUED", "FAILED"]
    for outcome in (paid("--json"), qwoa("results", "latest")):
        assert "failed: The fridge is warm. 200 shots were not taken" in last_line(outcome)
        assert not outcome.out
    assert len(aws.tasks) == 1


@pytest.mark.parametrize("fault", ["failed", "refused", "denied"])
def test_the_other_tasks_results_stand(aws, paid, fault):
    if fault == "failed":
        aws.course = lambda place: ["FAILED" if place == 0 else "COMPLETED"]
    else:
        aws.fail(*{"refused": ("CreateQuantumTask", 402), "denied": ("GetObject", 403)}[fault], skip=2)
    result = paid("--shots", 4500, "--json").json
    assert (result["shots"], result["status"]) == (3000, "unfetched" if fault == "denied" else "partial")
    assert result["warnings"]
    assert aws.calls.count("CreateQuantumTask") == 3


def test_a_missing_result_is_fetched_once_it_is_back(aws, paid, qwoa):
    aws.fail("GetObject", Refusal(404, code="NoSuchKey"))
    assert "results.json: the result is missing" in last_line(paid())
    assert qwoa("results", "latest", "--json").json["shots"] == 200


def test_a_bucket_that_cannot_be_made(aws, paid):
    aws.fail("CreateBucket", Refusal(409, code="BucketAlreadyExists"))
    assert "--s3 names another" in last_line(paid(s3=()))
    assert (aws.tasks, qb.list_runs()) == ([], [])


def test_nothing_is_sent_without_a_record(aws, paid, qwoa_home):
    qwoa_home.write_text("a file in the way")
    assert "Set QWOA_HOME" in last_line(paid())
    assert not aws.tasks


def test_no_credential_reaches_a_record_or_a_message(aws, paid, monkeypatch, qwoa_home):
    for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN"):
        monkeypatch.setenv(name, "dummy-secret")
    aws.fail("CreateQuantumTask", Refusal(403, "x-amz-security-token:dummy-secret", "InvalidSignatureException"))
    refused, done = paid(), paid()
    assert ("wrong or have expired" in last_line(refused), done.status) == (True, 0)
    texts = [refused.err, done.err, *(path.read_text() for path in qwoa_home.glob("runs/*/*"))]
    assert not any("dummy-secret" in text for text in texts)
