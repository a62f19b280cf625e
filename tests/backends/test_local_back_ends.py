"""The sampler over feasible solutions, the automatic choice, and long runs."""

import itertools
import sys

import cirq
import numpy as np
import psutil
import pytest

import qwoa_backends as qb
import qwoa_compile as qc
from qwoa_backends.execution import noiseless, notices, simulators
from qwoa_backends.execution.child import call_in_child
from qwoa_compile.gates.plan import lower
from tests import instances
from tests.reference import code, exact_state, solutions

SHOTS = 40_000
TOLERANCE = 2.5 / SHOTS**0.5  # At least five standard errors.


def shares(samples, space):
    seen = {found.solution: found.fraction for found in samples.solutions}
    return np.array([seen.get(tuple(row), 0) for row in solutions(space)])


def probabilities_of_the_gates(circuit):
    """By Cirq's own simulator."""
    order = cirq.LineQubit.range(len(circuit.qubits))[::-1]
    state = circuit.to_cirq(measure=False).final_state_vector(qubit_order=order)
    one_hot = circuit.options.encoding == "one-hot"
    return np.abs(state[[code(row, circuit.registers, one_hot) for row in solutions(circuit.program.space)]]) ** 2


@pytest.mark.parametrize("p", [0, 2])
@pytest.mark.parametrize("name", instances.PROBLEMS)
def test_feasible_shots_follow_the_exact_state_where_the_mixer_is_exact(name, p):
    problem, penalty = instances.PROBLEMS[name]
    program = instances.program(problem, p, penalty=penalty)
    samples = qb.run_locally(program, shots=SHOTS, backend="feasible", level=0).sampled.samples
    assert np.abs(shares(samples, program.space) - np.abs(exact_state(program)) ** 2).max() < TOLERANCE
    assert (samples.shots, samples.undecodable) == (SHOTS, ())


@pytest.mark.parametrize("settings", [{}, {"trotter_order": 2}, {"construction": "paper"}, {"encoding": "one-hot"}])
def test_feasible_shots_follow_the_trotter_circuit_and_not_the_exact_walk(settings):
    program = instances.program(instances.qap(3), gamma=2, t=1.1)
    circuit = qb.compile_program(program, options=qc.CircuitOptions(**settings))
    found = shares(qb.run(circuit, SHOTS, backend="feasible"), program.space)
    assert np.abs(found - probabilities_of_the_gates(circuit)).max() < TOLERANCE
    assert np.abs(found - np.abs(exact_state(program)) ** 2).max() > 2 * TOLERANCE


@pytest.mark.parametrize(
    "space",
    [
        qc.Integers(2, [2, 5]),
        qc.Subsets(5, 2),
        qc.Arrangements([2, 1, 1]),
        qc.Product([qc.Permutations(3), qc.Subsets(3, 1)], [1, 0.6]),
    ],
    ids=str,
)
def test_feasible_shots_follow_the_gates_on_every_kind_of_space(space):
    circuit = qb.compile_program(instances.program(instances.on_space(space), gamma=2, t=0.9), level=0)
    assert (
        np.abs(shares(qb.run(circuit, SHOTS, backend="feasible"), space) - probabilities_of_the_gates(circuit)).max()
        < TOLERANCE
    )


def test_one_seed_gives_one_feasible_sample():
    circuit = qb.compile_program(instances.program(instances.maxcut(5)), level=0)
    first, again, other = (qb.run(circuit, backend="feasible", seed=seed) for seed in (3, 3, 4))
    assert first == again != other


@pytest.fixture
def slow_qsim(monkeypatch):
    monkeypatch.setattr(noiseless, "_QSIM_SPEED", 1.0)
    monkeypatch.setattr(noiseless, "_FEWEST_GATES_A_STAGE", 5)
    monkeypatch.setattr(noiseless, "call_in_child", lambda function, progress: function(progress))


def chosen(program, **settings):
    lines = []
    result = qb.run_locally(program, shots=20, level=0, notify=lines.append, **settings)
    return result.sampled.backend, " ".join(lines)


def test_auto_takes_qsim_where_it_is_quick_and_says_what_it_took():
    assert chosen(instances.program(instances.maxcut(4))) == ("qsim", "")
    backend, said = chosen(instances.program(instances.maxcut(4)), backend="auto")
    assert (backend, "Back end: qsim" in said) == ("qsim", True)
    backend, said = chosen(
        instances.program(instances.qap(7), 1), options=qc.CircuitOptions(encoding="one-hot"), backend="auto"
    )
    assert backend == "feasible"
    assert all(words in said for words in ("too little memory", "Trotter steps", "does not test the encoding"))


def test_auto_stays_on_a_slow_qsim_if_nothing_else_fits(slow_qsim, monkeypatch):
    program = instances.program(instances.maxcut(4))
    assert chosen(program, backend="auto")[0] == "feasible"
    monkeypatch.setattr(simulators, "BYTES_A_SOLUTION", 2**60)
    backend, said = chosen(program, backend="auto")
    assert (backend, "qsim should take about" in said) == ("qsim", True)


def test_a_refusal_advises_only_what_would_work():
    with pytest.raises(qc.InputError, match="`backend='feasible'`"):
        qb.run_locally(instances.program(instances.qap(7), 1), options=qc.CircuitOptions(encoding="one-hot"))
    for backend in ("auto", "qsim", "feasible"):
        with pytest.raises(qc.InputError, match=r"is free\. Use a smaller instance"):
            qb.run_locally(instances.program(instances.maxcut(60, 0.01), 1), backend=backend)


def test_an_edited_circuit_is_never_sampled_without_its_gates(slow_qsim):
    program = instances.program(instances.maxcut(3, 1), 0)
    edited = qc.to_cirq(program)
    edited[0] = cirq.Moment(cirq.X.on_each(edited.all_qubits()))
    circuit = qb.compile_circuit(edited, program=program)
    assert [found.solution for found in qb.run(circuit, backend="auto").solutions] == [(1, 1, 1)]
    with pytest.raises(qc.InputError, match="was edited"):
        qb.run(circuit, backend="feasible")


def test_without_qsim_a_bare_run_works_and_the_others_say_what_is_missing(qwoa, examples, monkeypatch):
    monkeypatch.setitem(sys.modules, "qsimcirq", None)
    monkeypatch.setitem(sys.modules, "qwoa_backends.execution.qsim_setup", None)
    arguments = ("run", examples / "maxcut.json", "-p", 1, "--no-tune", "-O", 0, "--target", "ionq-forte-1")
    bare = qwoa(*arguments, "--json")
    assert (bare.json["backend"], "as qsim is not installed" in bare.err) == ("feasible", True)
    for backend in ("qsim", "emulator"):
        outcome = qwoa(*arguments, "--backend", backend)
        assert (outcome.status, "needs the package qsimcirq" in outcome.err.splitlines()[-1]) == (1, True)
    program = instances.program(instances.maxcut(3, 1), 0)
    edited = qb.compile_circuit(qc.to_cirq(program)[:0] + cirq.X.on_each(cirq.LineQubit.range(3)), program=program)
    assert qb.run(edited, 10, backend="auto").best.solution == (1, 1, 1)


def test_rounds_on_feasible_solutions_return_the_best_rounds_circuit():
    start = instances.program(instances.maxcut(5), gamma=0.3, t=0.05)
    circuit, sampled = qb.run_locally(start, shots=4000, rounds=5, backend="feasible", level=0)
    assert circuit.program.schedule == sampled.best_round.program.schedule != start.schedule


@pytest.mark.parametrize("target", ["cx", "rigetti-cepheus"])
def test_qsim_in_stages_announces_itself_reports_progress_and_gives_the_same_state(slow_qsim, target):
    program, events = instances.program(instances.tables(3, 3), 1), []
    circuit = qb.compile_program(program, target, level=0)
    samples = qb.run(circuit, SHOTS, progress=lambda *event: events.append(event), notify=events.append)
    assert np.abs(shares(samples, program.space) - np.abs(exact_state(program)) ** 2).max() < TOLERANCE
    done = [event[1] for event in events[1:]]
    assert "should take about" in events[0]
    assert (len(done) > 5, done == sorted(done), done[-1]) == (True, True, len(circuit.gates))


def test_without_room_for_stages_qsim_still_runs_and_says_so(slow_qsim, monkeypatch):
    monkeypatch.setattr(noiseless, "_BYTES_AN_AMPLITUDE_IN_STAGES", 2**60)
    assert "shows no progress" in chosen(instances.program(instances.maxcut(4)))[1]


def test_a_long_qsim_run_is_right_in_a_child_process_with_a_limit_on_threads(monkeypatch):
    monkeypatch.setattr(noiseless, "_QSIM_SPEED", 1.0)
    monkeypatch.setenv("OMP_THREAD_LIMIT", "1")
    # From 15 qubits qsim shares a gate among its threads.
    program, events = instances.program(instances.tables(3, 5, arities=(1,)), 1), []
    circuit = qb.compile_program(program, options=qc.CircuitOptions(encoding="one-hot"), level=0)
    samples = qb.run(circuit, SHOTS, progress=lambda *event: events.append(event))
    assert np.abs(shares(samples, program.space) - np.abs(exact_state(program)) ** 2).max() < TOLERANCE
    assert (samples.undecodable_fraction, len(events)) == (0, 3)


class Prepared:
    """Pickles as the value of its source, so that the child needs no module of the tests."""

    def __init__(self, source):
        self.source = source

    def __reduce__(self):
        return eval, (self.source,)


def test_an_interruption_ends_the_child_at_once():
    def interrupt(label, pid, total):
        pids.append(pid)
        raise KeyboardInterrupt

    pids, endless = (
        [],
        Prepared("lambda report: (report('', __import__('os').getpid(), 0), __import__('time').sleep(600))"),
    )
    with pytest.raises(KeyboardInterrupt):
        call_in_child(endless, interrupt)
    assert not psutil.pid_exists(pids[0])


def test_a_child_that_dies_is_explained():
    with pytest.raises(qc.QwoaError, match=r"stopped \(ZeroDivisionError"):
        call_in_child(Prepared("lambda report: print('noise') or 1 / 0"), print)


def test_ctrl_c_ends_a_long_emulation_after_its_time_was_stated(qwoa, examples, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("qwoa_backends.execution.sampling.noisy_shots", interrupt)
    where = ("--backend", "emulator", "--target", "ionq-forte-1", "-O", 0)
    outcome = qwoa("run", examples / "maxcut.json", "--no-tune", *where)
    assert (outcome.status, outcome.out) == (130, "")
    assert outcome.err.index("The emulator should take about") < outcome.err.index("Interrupted")


def test_the_time_left_follows_the_pace_so_far(monkeypatch):
    lines, clock = [], itertools.count(0, 20)
    monkeypatch.setattr(notices, "time", type("Clock", (), {"monotonic": clock.__next__}))
    report = notices.with_time_left(lambda *_: None, lines.append)
    for done in (1, 2, 3):
        report("Shots", done, 11)
    assert lines == ["Shots: 2 of 11, with about 3 minutes left."]


def test_memory_is_checked_for_the_ancillas_that_the_target_has_room_for():
    options = qc.CircuitOptions(optimize="t", ancillas=500)
    program = instances.program(qc.maxcut(np.ones((8, 8)) - np.eye(8)), 1)
    assert lower(program, options).qubits > 50
    circuit, sampled = qb.run_locally(program, "line:9", options, shots=10, level=0)
    assert len(circuit.qubits) <= 9 and sampled.backend == "qsim"
