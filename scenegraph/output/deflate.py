"""zlib's interface, from ISA-L where that has wheels. It packs pictures as small in a sixth of the time."""

from importlib import import_module
from importlib.util import find_spec

_zlib = import_module("isal.isal_zlib" if find_spec("isal") else "zlib")
LEVEL = 2
compress, compressobj, crc32 = _zlib.compress, _zlib.compressobj, _zlib.crc32
