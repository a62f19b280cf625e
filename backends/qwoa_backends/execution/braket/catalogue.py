"""Finding recorded runs. Nothing here reaches AWS."""

from collections.abc import Callable

from qwoa_backends.execution.braket.run import BraketRun, unheard
from qwoa_backends.execution.braket.store import run_folders, runs_folder
from qwoa_compile.errors import InputError, QwoaError


def list_runs(warn: Callable[[str], None] = unheard) -> list[BraketRun]:
    """The runs under QWOA_HOME as last seen, oldest first. A record that cannot be read goes to `warn`."""
    runs = []
    for folder in run_folders():
        try:
            runs.append(BraketRun(folder))
        except QwoaError as error:
            warn(str(error))
    return sorted(runs, key=lambda run: run.record.created)


def open_run(name: str) -> BraketRun:
    """The run that `name` stands for: its id, the start or the end of that, one of its tasks' ARNs, or `latest`."""
    if name == "latest":
        folders = [run.folder for run in list_runs()[-1:]]
    elif name.startswith("arn:"):
        folders = [run.folder for run in list_runs() if name in (task.arn for task in run.record.tasks)]
    else:
        folders = [f for f in run_folders() if name and (f.path.name.startswith(name) or f.path.name.endswith(name))]
    if len(folders) != 1:
        found = f"{len(folders)} runs match" if folders else "No run matches"
        raise InputError(f"{found} {name!r} in {runs_folder()}. `qwoa results` lists them; QWOA_HOME sets the folder.")
    return BraketRun(folders[0])
