"""Turning a text file's bytes into text, however Windows or a spreadsheet saved it."""

import codecs
import re
from io import BytesIO
from typing import IO

from cs_desk.basics.errors import Refusal, quoted

# The code pages that US software writes, with the names that people know them by.
CODE_PAGES = {"cp1252": "Windows", "cp850": "MS-DOS", "mac_roman": "Macintosh"}

_CHUNK = 1 << 20
_REMEDY = "Save it again as UTF-8."
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\x90\x9f-\xbf]|\xe2\x80[\x80-\xbf]|\xe1[\xba\xbb]")
_ACCENTED_WORD = re.compile(rb"[A-Za-z]{0,12}[\x80-\xff][A-Za-z\x80-\xff]{0,24}")
# What another code page's letters look like in Windows-1252: Pe¤a, Pe–a, JosŽ, Èâàí.
_GARBLED = re.compile(
    r"\ufffd|[A-Za-z][‚ƒ„†‡ˆ‰¤¥¨¯¸]|[A-Za-z][¡¢£¦§¬±³¹¿][A-Za-z]|[a-z][–—][aeiouns][a-z]?\b"
    r"|[a-z][À-ÖØ-ÞŠŒŽŸ]|[^\x00-\x7f\xa0…–—•·]{4}|[ƒ¤¥¦¨¬¯¸][^\x00-\x7f]"
)
_SPANISH = frozenset("áéíóúüñÁÉÍÓÚÜÑ\xa0")


def decode(content: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or a US code page."""
    encoding = detect_encoding(BytesIO(content))
    try:
        text = content.decode(encoding)
    except UnicodeError:
        raise undecodable(encoding) from None
    if "\0" in text:
        raise not_text()
    return text.lstrip("\ufeff")


def detect_encoding(file: IO[bytes]) -> str:
    """The codec for a file, which is read through in bounded memory and then rewound."""
    try:
        head = file.read(4096)
        for mark, encoding in _MARKS:
            if head.startswith(mark):
                return encoding
        if b"\0" in head.rstrip(b"\0"):
            return _wide(head)
        return "utf-8" if _is_utf8(file) else _code_page(file)
    finally:
        file.seek(0)


def undecodable(encoding: str) -> Refusal:
    name = encoding.removesuffix("-sig").upper()
    return Refusal(f"The file is not all {name} text: it is damaged or cut short. {_REMEDY}")


def not_text() -> Refusal:
    return Refusal("This is not a text file, or it is damaged. Check that it is the right file.")


def _wide(head: bytes) -> str:
    """In UTF-16 with no mark, the zero half of each Latin letter gives the byte order away."""
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) < len(head) / 4 or min(even, odd) > len(head) / 20:
        raise not_text()
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_utf8(file: IO[bytes]) -> bool:
    file.seek(0)
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while chunk := file.read(_CHUNK):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError:
        return False
    return True


def _code_page(file: IO[bytes]) -> str:
    """Windows-1252, unless that garbles words which another code page reads as Spanish."""
    file.seek(0)
    words: list[bytes] = []
    while len(words) < 2000 and (chunk := file.read(_CHUNK // 16)):
        if not chunk.isascii():
            words += _ACCENTED_WORD.findall(chunk)
    sample = b"\n".join(words)
    if _UTF8_LETTER.search(sample):
        raise Refusal(f"The file mixes UTF-8 with another encoding, or is damaged. {_REMEDY}")
    garbled = [word for word in words if _GARBLED.search(word.decode("cp1252", "replace"))]
    if not garbled:
        return "cp1252"
    for encoding in ("cp850", "mac_roman"):
        text = sample.decode(encoding)
        if all(c.isascii() or c in _SPANISH for c in text) and not _GARBLED.search(text):
            return encoding
    shown = quoted(garbled[0].decode("cp1252", "replace"))
    raise Refusal(
        f"The file's encoding is unclear: as Windows text, one word reads {shown}. {_REMEDY}",
        "encoding",
    )
