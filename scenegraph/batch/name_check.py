"""Refuses the names that a batch cannot write, by the rules of the system and the disk that it writes to."""

import os
import re
import sys
import tempfile
from array import array
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from scenegraph.files import folded_name
from scenegraph.output.pictures import place_of
from scenegraph.problems import error_at

_ON_WINDOWS = sys.platform == "win32"
# Windows writes "a:b" into a hidden stream of "a", drops a last dot or space, and opens "nul.png" as a device.
_NOT_FOR_WINDOWS = re.compile(r'[\x00-\x1f:*?"<>|]|[. ]$|^(con|prn|aux|nul|com[1-9¹²³]|lpt[1-9¹²³]) *(\.|$)', re.I)


def check_names(outputs: Callable[[], Iterator[Path]], inputs: Iterable[Path], clash_advice: str) -> None:
    """Only a hash of each name is kept, so `outputs` is gone through again if two may clash."""
    real_folder = lru_cache(1024)(os.path.realpath)

    def real(path: Path) -> Path:
        return Path(os.path.realpath(path)) if _is_link(path) else Path(real_folder(path.parent), path.name)

    read: dict[str, list[Path]] = {}
    for path in map(real, inputs):
        read.setdefault(folded_name(path), []).append(path)
    hashes = array("q")
    for path in outputs():
        _check_spelling(path)
        folded = folded_name(real(path))
        if any(_same_file(path, source) for source in read.get(folded, ())):
            raise error_at(place_of(path), "the scene reads this file, so it is not replaced. Name another output.")
        hashes.append(hash(folded))

    ordered = np.sort(hashes)
    repeated = set(map(int, ordered[1:][ordered[1:] == ordered[:-1]]))  # np.unique would import numpy.ma
    spellings: dict[str, set[str]] = {}
    ignores_case = cache(_ignores_case)
    for path in outputs() if repeated else ():
        target = real(path)
        if hash(folded := folded_name(target)) in repeated:
            earlier = spellings.setdefault(folded, set())
            if str(target) in earlier or (earlier and ignores_case(target.parent)):
                raise error_at(place_of(path), f"two outputs would share this name. {clash_advice}")
            earlier.add(str(target))


def _check_spelling(path: Path) -> None:
    try:
        os.fsencode(path)
    except UnicodeEncodeError as error:
        advice = "Set PYTHONUTF8=1, or use other letters."
        raise error_at(place_of(path), f"file names here are in {error.encoding}, and this is not. {advice}") from None
    for part in path.parts[bool(path.anchor) :] if _ON_WINDOWS else ():
        if part != ".." and _NOT_FOR_WINDOWS.search(part):
            raise error_at(place_of(path), f"Windows cannot name a file or a folder '{part}'. Name another with -o.")


def _is_link(path: Path) -> bool:
    with suppress(OSError):
        return path.is_symlink()
    return False


def _same_file(first: Path, second: Path) -> bool:
    with suppress(OSError):
        return first.samefile(second)
    return False


def _ignores_case(folder: Path) -> bool:
    """Every system can mount both kinds of disk, so only a trial tells."""
    with suppress(OSError, StopIteration):
        nearest = next(filter(Path.is_dir, [folder, *folder.parents]))
        with tempfile.NamedTemporaryFile(prefix=".case-", dir=nearest) as trial:
            return (nearest / Path(trial.name).name.upper()).exists()
    return False
