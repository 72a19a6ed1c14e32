"""Reads the files that a scene's `data` names, as tables, arrays or plain values."""

import io
import json
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from math import prod
from pathlib import Path
from typing import IO, Any

import numpy as np

from scenegraph import limits
from scenegraph.arrays import Array
from scenegraph.assets.tables import table_of
from scenegraph.files import Files, decode_text, display_name
from scenegraph.importers.data.delimited import check_cells, read_delimited
from scenegraph.problems import Fault, Location, Source, error_at

_DELIMITED = (".csv", ".tsv", ".tab", ".txt", ".dat")


@dataclass(frozen=True, eq=False)
class Data:
    """`content` is a table, an array, or what a JSON file holds."""

    content: Any


def read_data(path: Path, files: Files) -> Data:
    suffix, name = path.suffix.lower(), display_name(path)
    if suffix not in (*_DELIMITED, ".npy", ".npz", ".json"):
        raise Fault(f"'{name}' is not a data file. Save it as CSV, TSV, NPY, NPZ or JSON.")
    data = files.read(path, limits.SCENE_FILE_BYTES if suffix == ".json" else limits.DATA_FILE_BYTES)
    if suffix in _DELIMITED:
        return Data(read_delimited(data, name))
    if suffix == ".json":
        return Data(_read_json(data, name))
    try:
        return Data(_read_npz(data) if data.startswith(b"PK") else _read_npy(io.BytesIO(data), 0))
    except (ValueError, EOFError, OSError, SyntaxError, RuntimeError, zipfile.BadZipFile, zlib.error):
        raise Fault(f"'{name}' is damaged, or was not written by numpy's save or savez.") from None
    except Fault as fault:
        raise Fault(f"in '{name}': {fault}") from None


def settled(content: Any) -> Any:
    """Arrays hold floats or text. Equally long columns, and records with the same keys, become a table."""
    if isinstance(content, np.ndarray):
        if content.dtype.names:
            return settled({name: content[name] for name in content.dtype.names})
        if content.dtype.kind in "mM":
            moments: Any = content
            return (moments - np.zeros((), content.dtype)) / np.timedelta64(1, "s")
        if content.dtype.kind not in "biufUSO":
            raise Fault(f"an array of {content.dtype} cannot be used. Give real numbers or text.")
        if content.dtype.kind in "US":
            return content.astype(str).astype(object)
        return content if content.dtype == object else content.astype(float, copy=False)
    if isinstance(content, list) and content and all(isinstance(row, dict) for row in content):
        if all(row.keys() == content[0].keys() for row in content):
            return _table({name: [row[name] for row in content] for name in content[0]}, content)
    elif isinstance(content, Mapping):
        columns = {name: settled(item) if isinstance(item, np.ndarray) else item for name, item in content.items()}
        return _table(columns, {name: _gaps_filled(item) for name, item in columns.items()})
    elif isinstance(content, list) and (array := _column(content)).dtype == float:
        return array
    return content


def _gaps_filled(item: Any) -> Any:
    """A list of numbers holds NaN for null, wherever it lies."""
    if isinstance(item, dict):
        return {name: _gaps_filled(part) for name, part in item.items()}
    return array if isinstance(item, list) and None in item and (array := _column(item)).dtype == float else item


def _table(columns: Mapping[str, Any], otherwise: Any) -> Any:
    lists = [c for c in columns.values() if isinstance(c, list) or (isinstance(c, np.ndarray) and c.ndim)]
    if len(set(map(len, lists))) != 1 or len(lists) < len(columns) or "" in columns:
        return otherwise
    return table_of({name: _column(c) if isinstance(c, list) else c for name, c in columns.items()})


def _column(items: list[Any]) -> Array:
    try:
        if np.array(items).dtype.kind in "biufO" and not any(isinstance(item, str) for item in items):
            return np.array(items, float)  # null is NaN
    except (ValueError, TypeError, OverflowError):
        pass
    return np.fromiter(items, object, len(items))


def _read_json(data: bytes, name: str) -> Any:
    text = decode_text(data)[0]
    try:
        return settled(json.loads(text))
    except json.JSONDecodeError as error:
        place = Location(Source(name, tuple(text.split("\n"))), error.lineno, error.colno)
        raise error_at(place, f"this is not JSON: {error.msg}.") from None
    except (RecursionError, ValueError):
        raise Fault(f"'{name}' is nested too deeply, or holds a number that is too long.") from None


def _read_npz(data: bytes) -> Any:
    arrays: dict[str, Array] = {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > limits.DATA_FILE_BYTES:
            raise Fault(f"it unpacks to more than the limit of {limits.DATA_FILE_BYTES // 2**20} MB.")
        for entry in archive.namelist():
            with archive.open(entry) as stream:
                arrays[entry.removesuffix(".npy")] = _read_npy(stream, sum(array.size for array in arrays.values()))
    return settled(arrays)


def _read_npy(stream: IO[bytes], cells_so_far: int) -> Array:
    """The header is checked first, as numpy takes whatever memory it asks for."""
    npy: Any = np.lib.format
    read_header = npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
    shape, _, dtype = read_header(stream)
    if dtype.hasobject:
        raise Fault("it holds pickled Python objects, which are never loaded. Save arrays of numbers or text.")
    check_cells(cells_so_far + prod(shape) * max(dtype.itemsize // 8, 1))
    stream.seek(0)
    return np.asarray(settled(npy.read_array(stream, allow_pickle=False)))
