"""Runs another project's reader in a process of its own.

Such a reader may crash, print, write a log, or keep global state. None of that reaches the user's process or folder.
"""

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

from scenegraph.activity import showing
from scenegraph.hints import missing_extra
from scenegraph.problems import FatalFault, Fault

T = TypeVar("T")

_START = f"from {__name__} import _serve; _serve()"
_TICK_SECONDS = 0.5


def require(module: str, format_name: str, extra: str) -> None:
    if find_spec(module) is None:
        raise FatalFault(missing_extra(f"reading {format_name}", extra))


def run_isolated(library: str, function: Callable[..., T], *arguments: Any, activity: str = "") -> tuple[T, str]:
    """The function's result, and what it printed. It runs in an empty folder, and its `Fault` is raised here."""
    # The file descriptors are real files, so that a reader which prints much cannot block on a pipe.
    with tempfile.TemporaryDirectory(prefix="scenegraph-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch)
        (folder / "work").mkdir()
        (folder / "call").write_bytes(pickle.dumps((function, arguments)))
        search_path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
        with (folder / "printed").open("wb") as log, showing(activity) as tick:
            try:
                child = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START],
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                    cwd=folder / "work",
                    env=os.environ | {"PYTHONPATH": search_path, "OPENBLAS_NUM_THREADS": "1"},
                )
            except OSError as error:
                raise FatalFault(f"cannot start a process for {library}: {error.strerror}.") from None
            try:
                while child.poll() is None:
                    with suppress(subprocess.TimeoutExpired):
                        child.wait(_TICK_SECONDS)
                    tick()
            finally:
                child.kill()
                child.wait()
        printed = (folder / "printed").read_text("utf-8", "replace")
        if not (folder / "outcome").exists():
            last_words = "".join(f" It said: {line}" for line in printed.strip().splitlines()[-1:])
            raise Fault(f"{library} crashed on it, so the file may be damaged.{last_words}")
        outcome = pickle.loads((folder / "outcome").read_bytes())
    if isinstance(outcome, Fault):
        raise outcome
    return outcome, printed


def _serve() -> None:
    folder = Path.cwd().parent
    function, arguments = pickle.loads((folder / "call").read_bytes())
    try:
        outcome = function(*arguments)
    except Fault as fault:
        outcome = fault
    except ImportError as error:
        outcome = FatalFault(f"its reader is installed, but cannot be imported: {error}.")
    (folder / "partial").write_bytes(pickle.dumps(outcome))
    (folder / "partial").rename(folder / "outcome")
