"""Putting the library's messages in the command line's terms.

The library names its Python arguments and functions in backticks: `shots`, `encoding='binary'`, `header=False`,
`simulate()`. Here they become --shots, --encoding binary, --no-header and `qwoa simulate`.
"""

import re
import shlex
from ast import literal_eval
from collections.abc import Callable

from qwoa_cli.braket_terms import with_commands

_MENTION = re.compile(r"`(\w+)(?:(\(\))|=([^`]+))?`")
# Arguments whose flag is not their own name.
_FLAGS = {"p": "-p", "level": "-O", "k": "-k", "sizes": "--size"}
_COMMANDS = {"count": "estimate", "compile_program": "compile", "run_locally": "run", "list_runs": "results"}

_commands: set[str] = set()
_flags: set[str] = set()


def register(name: str, command: Callable[..., None]) -> None:
    """Learn a command and its flags, so that only those that exist are ever suggested."""
    _commands.add(name)
    _flags.update(f"--{option.replace('_', '-')}" for option in command.__annotations__)


def with_flags(message: str) -> str:
    """`message` with each argument that has a flag, and each function that has a command, replaced by it."""
    return _MENTION.sub(_replacement, with_commands(message))


def _replacement(mention: re.Match[str]) -> str:
    name, is_call, value = mention.groups()
    if is_call:
        command = _COMMANDS.get(name, name)
        return f"`qwoa {command}`" if command in _commands else mention[0]
    flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
    if name not in _FLAGS and flag not in _flags:
        return mention[0]
    if value is None or value == "True":
        return flag
    if value == "False":
        return f"--no-{flag[2:]}"
    try:
        parsed = literal_eval(value)
    except (SyntaxError, ValueError):  # A placeholder, as in `instance=N`.
        return f"{flag} {value}"
    return f"{flag} {shlex.quote(','.join(map(str, parsed)) if isinstance(parsed, list | tuple) else str(parsed))}"
