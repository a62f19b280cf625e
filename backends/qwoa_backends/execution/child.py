"""Calling a function in a child process, so that Ctrl-C can stop native code that never looks for it."""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

from qwoa_compile.errors import QwoaError
from qwoa_compile.progress import Progress

T = TypeVar("T")


def call_in_child(function: Callable[[Progress], T], progress: Progress) -> T:
    """`function(progress)`. It and its result must pickle. The child never outlives the call.

    multiprocessing would run the user's script again in the child, or fork a process that has threads.
    """
    command, paths = [sys.executable, "-P", "-m", __name__], {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    with tempfile.TemporaryFile() as request, tempfile.TemporaryFile() as errors:
        pickle.dump(function, request)
        request.seek(0)
        with subprocess.Popen(
            command, stdin=request, stdout=subprocess.PIPE, stderr=errors, env=os.environ | paths
        ) as child:
            try:
                with suppress(EOFError, pickle.UnpicklingError):
                    while child.stdout:
                        finished, content = pickle.load(child.stdout)
                        if finished:
                            return content
                        progress(*content)
                status = child.wait()
            finally:
                child.kill()
        errors.seek(0)
        reason = errors.read().decode(errors="replace").strip().rpartition("\n")[2] or f"exit status {status}"
    raise QwoaError(f"The simulator stopped ({reason}). It may have run out of memory: try a smaller instance.")


def _serve() -> None:
    # Anything that a library prints must stay out of the replies.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(finished: bool, content: Any) -> None:
        pickle.dump((finished, content), replies)
        replies.flush()

    send(True, pickle.load(sys.stdin.buffer)(lambda *report: send(False, report)))


if __name__ == "__main__":
    _serve()
