"""The text of model files, which seldom say how they are encoded."""

import codecs
import os
from contextlib import suppress

from scenegraph.files import decode_text

# Windows-1252, with its five unused bytes as control characters, so that no byte of a name is lost.
_WINDOWS_1252 = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_BYTES_OF = codecs.charmap_build(_WINDOWS_1252)
_CODE_PAGES = ("utf-8", "gb18030", "cp932", "cp1251", "cp950", "cp949", "cp1250")
_WIDE_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)


def is_wide(data: bytes) -> bool:
    """Whether text is UTF-16 or UTF-32."""
    return data.startswith(_WIDE_MARKS) or b"\0" in data[:4]


def decoded(data: bytes) -> str:
    """As `decode_text`, without byte-order marks however many, and such that `legacy_spellings` can undo a guess."""
    text, guessed = decode_text(data)
    if guessed and not is_wide(data):
        while data.startswith(codecs.BOM_UTF8):
            data = data.removeprefix(codecs.BOM_UTF8)
        return codecs.charmap_decode(data, "strict", _WINDOWS_1252)[0]
    return text.lstrip("\ufeff")


def legacy_spellings(name: str) -> list[str]:
    """What the bytes of a name spell in other code pages, such as GBK, Shift-JIS and Windows-1251."""
    if name.isascii():
        return []
    written = [name.encode(errors="replace")]  # a short name in a code page can be valid UTF-8 by chance
    with suppress(UnicodeError):
        written.insert(0, codecs.charmap_encode(name, "strict", _BYTES_OF)[0])
    spellings = []
    for data in written:
        for code_page in _CODE_PAGES:
            with suppress(UnicodeError):
                spellings.append(data.decode(code_page))
    with suppress(UnicodeError):  # an archive that was unpacked on Linux may have kept the very bytes
        spellings.append(os.fsdecode(written[0]))
    return [spelling for spelling in dict.fromkeys(spellings) if spelling != name]
