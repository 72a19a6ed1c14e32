"""Runs what is measured in other processes, so that none inherits another's caches or memory."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, NamedTuple, Self

from benchmarks.workloads import OUT, PROJECT

PEER_PYTHON = PROJECT / ".venv-peers" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
PEERS = ("panda3d", "vtk", "pygfx", "pyrender")
_HEADLESS = {
    "EGL_PLATFORM": "surfaceless",
    "PYOPENGL_PLATFORM": "egl",
    "VTK_DEFAULT_OPENGL_WINDOW": "vtkEGLRenderWindow",
}
_TURN_SECONDS = 0.25
OLD_RELEASE, _OLD_COMMIT = "release-1.0", "56f8f77"


class Failure(Exception):
    """A measured program ended badly."""


def old_release() -> Path:
    """The folder of release 1.0, from the git history."""
    if not (folder := OUT / OLD_RELEASE).exists():
        command = ["git", "archive", _OLD_COMMIT, "scenegraph", "shaders", "scenes"]
        if (archive := subprocess.run(command, cwd=PROJECT, capture_output=True)).returncode:
            raise Failure(f"release 1.0 is commit {_OLD_COMMIT}, which this copy of the project does not hold.")
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(folder, filter="data")
    return folder


def _launcher(renderer: str) -> tuple[list[str], dict[str, str]]:
    """The Python command and the environment that a renderer runs in."""
    if renderer in PEERS:
        return [str(PEER_PYTHON)], (_HEADLESS if sys.platform == "linux" else {}) | dict(os.environ)
    if renderer != OLD_RELEASE:
        return [sys.executable], dict(os.environ)
    return [sys.executable, "-P"], dict(os.environ) | {"PYTHONPATH": f"{old_release()}{os.pathsep}{PROJECT}"}


class Worker:
    """A renderer that stays loaded, and draws only when it is its turn."""

    def __init__(self, renderer: str, workload: str, variant: str) -> None:
        self.renderer, self.variant, self.name = renderer, variant, f"{workload}-{renderer}-{variant}"
        (python, environment), module = _launcher(renderer), "scenegraph" if renderer == OLD_RELEASE else renderer
        self._log = OUT / f"{self.name}.log"
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [*python, "-m", "benchmarks.worker", module, workload, variant],
                cwd=PROJECT,
                env=environment,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                bufsize=0,
            )

    def picture(self, smooth: bool) -> Path:
        return OUT / f"{self.name}-{'smooth' if smooth else 'plain'}.png"

    def send(self, **request: Any) -> None:
        assert self._process.stdin is not None
        try:
            self._process.stdin.write(json.dumps(request).encode() + b"\n")
        except BrokenPipeError:
            self.receive()

    def receive(self) -> list[float]:
        assert self._process.stdout is not None
        if not (line := self._process.stdout.readline()):
            raise Failure(f"{self.name} ended:\n{self._log.read_text(errors='replace')[-2000:]}")
        return json.loads(line)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self._process.kill()
        self._process.communicate()


def frame_seconds(workers: Sequence[Worker], smooth: bool, rounds: int) -> list[float]:
    """Each worker's median. A first frame warms it up and is saved; then all take turns, so that noise hits all."""
    for worker in workers:
        worker.send(smooth=smooth, picture=str(worker.picture(smooth)))
    for worker in workers:
        worker.receive()
    turns: list[list[float]] = [[] for _ in workers]
    for _ in range(rounds):
        for worker, medians in zip(workers, turns, strict=True):
            worker.send(smooth=smooth, seconds=_TURN_SECONDS)
            medians.append(median(worker.receive()))
    return [median(medians) for medians in turns]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def run_python(*arguments: object, renderer: str = "scenegraph") -> Run:
    """Wall time and peak memory. Needs a Unix, for `wait4`."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        (python, environment), start = _launcher(renderer), perf_counter()
        process = subprocess.Popen(
            [*python, *map(str, arguments)], cwd=PROJECT, env=environment, stdout=output, stderr=errors
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = perf_counter() - start, os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise Failure(f"python {' '.join(map(str, arguments))} failed:\n{errors.read()[-2000:]}")
        return Run(seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10), output.read())


def run_in_turns(commands: dict[str, Sequence[object]], rounds: int) -> dict[str, list[Run]]:
    """A command whose name is a peer's runs in the peers' environment."""
    turns = [{name: run_python(*words, renderer=name) for name, words in commands.items()} for _ in range(rounds)]
    return {name: [turn[name] for turn in turns] for name in commands}
