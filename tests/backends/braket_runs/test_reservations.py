"""A reservation is never attached or dropped unseen, and brings its own price and limits."""

import pytest
from braket.aws import DirectReservation

import qwoa_backends as qb
import qwoa_compile as qc
from tests.backends.braket_runs.documents import FORTE, RESERVATION

# The SDK reads the stand-in's documents, which are shorter than its schema.
pytestmark = pytest.mark.filterwarnings("ignore:Unable to determine device capabilities")


def attached(aws):
    return [[entry["arn"] for entry in task.request.get("associations", [])] for task in aws.tasks]


def test_a_reservation_is_shown_recorded_and_free_in_every_round(aws, paid, qwoa):
    sent = paid(
        "--target", FORTE, "--reservation", RESERVATION, "--shots", 10, "--rounds", 2, "--max-cost", 0, "--no-wait"
    )
    assert all(words in sent.err for words in (RESERVATION, "nothing beyond the reserved time"))
    result = qwoa("results", "latest", "--json").json
    assert (result["reservation"], result["cost_usd"], result["shots"]) == (RESERVATION, 0, 10)
    assert attached(aws) == [[RESERVATION]] * 2


def test_debiasing_needs_fewer_shots_in_a_reservation(aws, plan):
    plan(FORTE, reservation=RESERVATION, debias=True, shots=500).submit(max_cost=0)
    assert len(aws.tasks) == 1
    with pytest.raises(qc.InputError, match="500 to 5,000"):
        plan(FORTE, reservation=RESERVATION, debias=True, shots=499)


def test_the_environments_reservation_is_shown_and_is_for_its_own_device(aws, paid):
    with DirectReservation(FORTE, RESERVATION):
        outcome = paid("--target", FORTE, "--no-wait")
        paid("--no-wait")
    assert f"{RESERVATION} (from AMZN_BRAKET_RESERVATION_TIME_WINDOW_ARN)" in outcome.err
    assert attached(aws) == [[RESERVATION], []]
    assert [run.record.reservation for run in qb.list_runs()] == [RESERVATION, None]


@pytest.mark.parametrize("planned", [None, RESERVATION])
def test_the_environment_never_changes_what_was_agreed(aws, plan, planned):
    quote = plan(FORTE, rounds=2, reservation=planned)
    with DirectReservation(FORTE, f"{RESERVATION}-other"):
        quote.submit(max_cost=20).result()
    assert attached(aws) == [[planned] if planned else []] * 2


def test_the_suggested_restart_stays_in_the_reservation(aws, paid):
    aws.course = lambda _: ["FAILED"]
    assert f"--shots 200 --reservation {RESERVATION}`" in paid("--target", FORTE, "--reservation", RESERVATION).err
