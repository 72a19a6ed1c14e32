"""Chooses the build of Mitsuba that traces: for a GPU, for a CPU's vector units, or the plain one.

With the wrong driver or LLVM, the first two abort the process. So each is first tried in a child process, which runs
`trial.py`, and the answer is kept in the user's cache folder.
"""

import os
import platform
import subprocess
import sys
import time
import zlib
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

from scenegraph.problems import DeviceError
from scenegraph.resources import cache_folder

PLAIN = "scalar_rgb"
_COMPILED = ("cuda_ad_rgb", "llvm_ad_rgb")  # the faster first
_WORTH_COMPILING = 20_000_000  # samples in a picture; the plain build traces fewer before the others have compiled
_TRIAL_SECONDS = 180
_ANSWER_SECONDS = 7 * 24 * 3600  # drivers come and go
_SETTING = "SCENEGRAPH_MITSUBA_VARIANT"
_LIBRARY_SETTINGS = ("DRJIT_LIBLLVM_PATH", "DRJIT_LIBCUDA_PATH", "CUDA_VISIBLE_DEVICES", "LD_LIBRARY_PATH")


def variant_for(samples: float) -> str:
    """For a picture that takes this many samples in all."""
    if not (named := os.environ.get(_SETTING)):
        return fastest_variant() if samples >= _WORTH_COMPILING else PLAIN
    if named not in (PLAIN, *_COMPILED):
        raise DeviceError(f"{_SETTING} is '{named}'. Choose from: {', '.join((PLAIN, *_COMPILED))}.")
    if named != PLAIN and not works(named):
        raise DeviceError(f"Mitsuba's {named} does not work on this machine. Unset {_SETTING}.")
    return named


@cache
def works(variant: str) -> bool:
    with suppress(OSError, RuntimeError):
        if time.time() - (path := _answer_file(variant)).stat().st_mtime < _ANSWER_SECONDS:
            return path.read_bytes() == b"yes"
    answer = _survives_trial(variant)
    with suppress(OSError, RuntimeError):
        (path := _answer_file(variant)).parent.mkdir(0o700, parents=True, exist_ok=True)
        path.write_bytes(b"yes" if answer else b"no")
    return answer


def fastest_variant(afresh: bool = False) -> str:
    """`afresh` forgets how the trials went before."""
    if afresh:
        works.cache_clear()
        for variant in _COMPILED:
            with suppress(OSError, RuntimeError):
                _answer_file(variant).unlink()
    return next(filter(works, _COMPILED), PLAIN)


def _answer_file(variant: str) -> Path:
    machine = platform.node(), sys.executable, version("mitsuba"), *map(os.environ.get, _LIBRARY_SETTINGS)
    return cache_folder() / f"mitsuba-{variant}-{zlib.crc32(ascii(machine).encode()):08x}.txt"


def _survives_trial(variant: str) -> bool:
    command = [sys.executable, "-P", str(Path(__file__).with_name("trial.py")), variant]
    try:
        ran = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_TRIAL_SECONDS)
    except (OSError, subprocess.TimeoutExpired):
        return False
    return ran.returncode == 0
