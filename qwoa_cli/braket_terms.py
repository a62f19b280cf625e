"""The library's calls for Braket runs, as the commands that do the same."""

import re
import shlex
from ast import literal_eval

_STRING = r"""('(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
_PLAN = rf"plan_run\(load\({_STRING}\), {_STRING}, shots=(\d+)"
_RUN = "qwoa run {} --backend braket --target {} --shots {}"
_COMMANDS = {
    rf"`open_run\({_STRING}\)\.result\(\)`": "`qwoa results {}`",
    r"`BraketRun\.cancel\(\)`": "--cancel",
    rf"`{_PLAN}\)`": f"`{_RUN}`",
    rf"`{_PLAN}, reservation={_STRING}\)`": f"`{_RUN} --reservation {{}}`",
    r"`plan_run\(\)`": "--backend braket",
    r"`Plan\.requests`": "`qwoa run --dry-run`",
}


def with_commands(message: str) -> str:
    """`message` with each such call replaced by its command."""
    for call, command in _COMMANDS.items():
        for mention in re.finditer(call, message):
            arguments = (shlex.quote(str(literal_eval(argument))) for argument in mention.groups())
            message = message.replace(mention[0], command.format(*arguments))
    return message
