"""Loads wgpu's native back end without parsing C.

wgpu has cffi parse its C header at every start, and each type name again on first use, which takes seconds. cffi can
work from tables of the parsed header instead. This module keeps those tables in the user's cache folder, and runs
wgpu's own `_ffi` module with them. It is the only place that relies on a dependency's internals, and whenever
anything is not as expected it leaves wgpu to load in the plain way.
"""

import builtins
import importlib.util
import marshal
import os
import sys
import tempfile
import zlib
from contextlib import suppress
from pathlib import Path
from types import ModuleType, SimpleNamespace
from typing import Any

from scenegraph.resources import cache_folder

_KNOWN_WGPU = (0, 33)
_BACKEND = "wgpu.backends.wgpu_native"
_FFI_MODULE = f"{_BACKEND}._ffi"

Tables = dict[str, Any]  # the keyword arguments of `_cffi_backend.FFI`


def load_native_backend() -> None:
    """Does nothing if the program has loaded the back end already."""
    import wgpu

    if _BACKEND in sys.modules or tuple(wgpu.version_info[:2]) != _KNOWN_WGPU:
        return
    try:
        module = _run_ffi_module(Path(wgpu.__file__).parent)
    except Exception:  # the plain path either works, or raises wgpu's own account of what is wrong
        return
    module = sys.modules.setdefault(_FFI_MODULE, module)
    vars(importlib.import_module(_BACKEND))["_ffi"] = module


def _run_ffi_module(package: Path) -> ModuleType:
    """Only this module's own `import cffi` is diverted, so other users of cffi in the process see no change."""
    backend: Any = importlib.import_module("_cffi_backend")
    header = (package / "resources" / "combined_header.h").read_text("utf-8")

    class ParsedFFI(backend.FFI):  # type: ignore[misc]
        def cdef(self, source: str) -> None:
            if source != header:
                raise ValueError("wgpu declares another header than the one that was parsed")

        def set_source(self, *arguments: object) -> None:
            """Nothing is compiled."""

    ffi = ParsedFFI("wgpu.h", **_tables(header, backend.__version__))
    cffi = SimpleNamespace(FFI=lambda: ffi, __version_info__=tuple(map(int, backend.__version__.split(".")[:2])))

    def diverted_import(name: str, *arguments: Any) -> Any:
        return cffi if name == "cffi" else builtins.__import__(name, *arguments)

    spec = importlib.util.spec_from_file_location(_FFI_MODULE, package / "backends" / "wgpu_native" / "_ffi.py")
    assert spec and spec.loader
    module = importlib.util.module_from_spec(spec)
    vars(module)["__builtins__"] = vars(builtins) | {"__import__": diverted_import}
    spec.loader.exec_module(module)
    return module


def _tables(header: str, cffi_version: str) -> Tables:
    versions = sys.modules["wgpu"].__version__, cffi_version, sys.implementation.cache_tag, sys.platform
    name = f"wgpu-{'-'.join(versions)}-{sys.maxsize.bit_length() + 1}-{zlib.crc32(header.encode()):08x}.tables"
    with suppress(OSError, RuntimeError, ValueError):
        return _read(cache_folder() / name)
    tables = _parse(header)
    with suppress(OSError, RuntimeError):
        _write(cache_folder() / name, tables)
    return tables


def _parse(header: str) -> Tables:
    """cffi writes its tables as a Python module whose last statement is one call with literal arguments."""
    import ast
    import io

    ffi, source = importlib.import_module("cffi").FFI(), io.StringIO()
    ffi.cdef(header)
    importlib.import_module("cffi.recompiler").make_py_source(ffi, "wgpu_header", source)
    statement: Any = ast.parse(source.getvalue()).body[-1]
    return {keyword.arg: ast.literal_eval(keyword.value) for keyword in statement.value.keywords}


def _checksum(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(4)


def _read(path: Path) -> Tables:
    """Wrong tables would corrupt memory, so a file that is damaged, or that another user could write, is refused."""
    with path.open("rb") as stream:
        status = os.fstat(stream.fileno())
        if sys.platform != "win32" and (status.st_uid != os.geteuid() or status.st_mode & 0o022):
            raise ValueError("the file is not private")
        checksum, data = stream.read(4), stream.read()
    if not data or checksum != _checksum(data):
        raise ValueError("the file is damaged")
    return marshal.loads(data)


def _write(path: Path, tables: Tables) -> None:
    """Processes that race each rename a whole file into place."""
    path.parent.mkdir(0o700, parents=True, exist_ok=True)
    data = marshal.dumps(tables)
    descriptor, scratch = tempfile.mkstemp(".part", dir=path.parent)
    try:
        with os.fdopen(descriptor, "wb") as stream:
            stream.write(_checksum(data) + data)
        Path(scratch).replace(path)
    finally:
        Path(scratch).unlink(missing_ok=True)
