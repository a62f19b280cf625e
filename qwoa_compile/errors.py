"""The errors users are meant to see. A message says what is wrong, where, and what to do next.

Messages name Python arguments and functions in backticks, as in `encoding='binary'` and `simulate()`. The command line
rewrites those as its flags and commands.
"""


class QwoaError(Exception):
    """A job that could not be done. The command line prints the message and exits with 1."""


class InputError(QwoaError, ValueError):
    """A bad file, argument or request. The command line prints the message and exits with 2."""
