"""How shots are shared among tasks, and what the tasks cost."""

import math
from numbers import Real

from qwoa_backends.execution.braket.devices import LiveDevice
from qwoa_backends.execution.braket.records import CircuitSize
from qwoa_backends.targets.target import TASK_FEE
from qwoa_compile.errors import InputError, QwoaError

_LEAST_BILLED_SECONDS = 3
# Amplitudes that a managed simulator updates in a second. An assumption: it has not been measured.
_SIMULATOR_SPEED = 2e9


def dollars(amount: float) -> str:
    """Rounded up to a cent, so that the figure shown is always enough as a limit."""
    return f"${math.ceil(round(amount * 100, 6)) / 100:,.2f}"


def split_shots(shots: int, device: LiveDevice, debias: bool, rounds: int) -> list[int]:
    """One round's shots in as few tasks as possible, and evenly, so that no remainder falls below the minimum."""
    name, (low, high) = device.target.name, device.target.shots or (1, shots)
    if debias:
        if device.debias_shots is None:
            raise InputError(f"{name} has no debiasing. Leave out `debias`, or choose an IonQ device.")
        low = max(low, device.debias_shots)
    tasks = -(-shots // high)
    if shots // tasks < low:
        fewer = ", or fewer rounds" if rounds > 1 else ""
        raise InputError(
            f"{name} takes {low:,} to {high:,} shots a task{' with debiasing' if debias else ''}, and one would have "
            f"{shots // tasks:,}. Use `shots={low * tasks * rounds}` or more{fewer}."
        )
    return [(shots + place) // tasks for place in reversed(range(tasks))]


def price(device: LiveDevice, budget: list[list[int]], size: CircuitSize) -> float:
    """US dollars for the tasks of every round: exact on a QPU, and an estimate on a managed simulator."""
    tasks, shots = sum(map(len, budget)), sum(map(sum, budget))
    if device.target.shot_price is not None:
        return round(tasks * TASK_FEE + shots * device.target.shot_price, 8)
    if device.minute_price is None:
        raise QwoaError(f"Braket gives no price for {device.target.name}, so no limit can be kept. Choose another.")
    amplitudes = (4 if device.target.name == "dm1" else 2) ** size.qubits
    seconds = (size.one_qubit_gates + size.two_qubit_gates) * amplitudes / _SIMULATOR_SPEED
    return round(tasks * max(seconds, _LEAST_BILLED_SECONDS) / 60 * device.minute_price, 8)


def checked_limit(max_cost: float) -> float:
    if isinstance(max_cost, bool) or not isinstance(max_cost, Real) or not 0 <= float(max_cost) < math.inf:
        raise InputError(f"The cost limit is {max_cost!r}. Give a finite number of US dollars, such as 5.")
    return float(max_cost)
