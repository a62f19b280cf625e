"""The options of a paid run, and the question before it."""

import json
import sys
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qwoa_cli.braket_output import follow, resumable, show_pending
from qwoa_cli.circuit_facts import circuit_facts, labelled
from qwoa_cli.output import note, print_facts, print_json
from qwoa_cli.program_flags import program_facts
from qwoa_cli.sample_output import SampleOutput
from qwoa_compile.errors import InputError, QwoaError

if TYPE_CHECKING:
    from qwoa_backends.execution.braket.plan import Plan


def _braket(*flags: str, help: str, metavar: str | None = None) -> Any:
    return typer.Option(*flags, help=help, metavar=metavar, rich_help_panel="With --backend braket")


@dataclass(frozen=True)
class BraketFlags:
    max_cost: Annotated[float | None, _braket(help="Send without asking, up to this price.", metavar="USD")] = None
    s3: Annotated[
        str | None, _braket("--s3", help="Where results go (default: the SDK's bucket).", metavar="s3://BUCKET/PREFIX")
    ] = None
    debias: Annotated[bool, _braket("--debias", help="Use IonQ's debiasing, which needs many shots.")] = False
    dry_run: Annotated[bool, _braket("--dry-run", help="Show the price and the exact request. Send nothing.")] = False
    no_wait: Annotated[bool, _braket("--no-wait", help="Send and leave. `qwoa results` comes back to it.")] = False

    def check(self, backend: str) -> None:
        """Refuse what needs no file and no network to refuse."""
        if backend == "braket":
            from qwoa_backends.execution.braket.addresses import chosen_destination
            from qwoa_backends.execution.braket.pricing import checked_limit

            chosen_destination(self.s3)
            checked_limit(self.max_cost or 0)
            return
        for name, value in asdict(self).items():
            if value is not None and value is not False:
                raise InputError(f"--{name.replace('_', '-')} is for paid runs. Add --backend braket, or leave it out.")

    def carry_out(self, plan: "Plan", output: SampleOutput) -> None:
        """Show the plan, and send it if the user allows."""
        _show_plan(plan)
        if self.dry_run:
            _show_requests(plan, output.as_json)
            return
        limit = _ask(plan) if self.max_cost is None else self.max_cost
        with resumable(plan.record.id):
            run = plan.submit(max_cost=limit)
            note(f"Sent run {run.id}.")
            if self.no_wait:
                show_pending(run, output)
                return
            note(f"Ctrl-C leaves it running, and `qwoa results {run.id}` comes back to it.")
        follow(run, output, wait=True)


def _show_plan(plan: "Plan") -> None:
    from qwoa_backends.execution.braket.pricing import dollars

    record, device = plan.record, plan.device
    estimate = "about " if device.minute_price else ""
    terms = {
        "device": record.device,
        "region": record.region,
        "calibrated": device.target.as_of,
        "tasks in the queue": device.queue,
        "shots": record.shots,
        "rounds": len(record.budget) if len(record.budget) > 1 else None,
        "tasks": record.task_count,
        "debiasing": record.debias or None,
        "results go to": f"s3://{record.bucket}/{record.prefix}",
        "price": f"{estimate}{dollars(plan.cost)}",
    }
    print_facts(labelled(circuit_facts(plan.circuit)) | terms, stderr=True)
    for warning in plan.warnings:
        note(f"Warning: {warning}")


def _show_requests(plan: "Plan", as_json: bool) -> None:
    if as_json:
        price = {"shots": plan.record.shots, "cost_usd": plan.cost, "requests": plan.requests}
        print_json(program_facts(plan.circuit.require_program("run")) | circuit_facts(plan.circuit) | price)
    else:
        for request in plan.requests:
            print(json.dumps(request, indent=2))
    later = " Later rounds depend on the results of these." if len(plan.record.budget) > 1 else ""
    note(f"This is a dry run, and nothing was sent.{later}")


def _ask(plan: "Plan") -> float:
    """The limit that the user agrees to."""
    from qwoa_backends.execution.braket.pricing import dollars

    amount = dollars(plan.ample_limit)
    if not (sys.stdin and sys.stdin.isatty()):
        flag = f"--max-cost {amount[1:].replace(',', '')}"
        raise InputError(f"There is no terminal to ask on, so nothing was sent. Add {flag} to allow {amount}.")
    print(f"Spend up to {amount} on {plan.device.target.name}? [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise QwoaError("Nothing was sent. Answer y to send it.")
    return plan.ample_limit
