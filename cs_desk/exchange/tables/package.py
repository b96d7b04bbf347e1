"""An xlsx file as a zip of XML parts, parsed as a stream and within limits."""

import posixpath
import zlib
from collections.abc import Callable, Iterator
from typing import IO
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile

from cs_desk.basics.errors import Refusal
from cs_desk.exchange.tables.rows import over_limit

MAX_UNPACKED_BYTES = 1_500_000_000
MAX_RATIO = 100  # real sheets shrink 5 to 25 times
_ALWAYS_ALLOWED = 10_000_000
_MAX_DIRECTORY_BYTES = 2_000_000
_CHUNK = 1 << 16
_LONGEST_TAG = 1 << 20
_ZIP_FAULTS = (BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError, OverflowError)

Attributes = dict[str, str]


def damaged() -> Refusal:
    return Refusal(
        "This is not an Excel workbook, or it is damaged. Save it again as .xlsx or CSV."
    )


def local(name: str) -> str:
    """A tag without its prefix, which some programs write and others leave off."""
    return name.rpartition(":")[2]


class Package:
    def __init__(self, file: IO[bytes]) -> None:
        _check_directory(file)
        try:
            self._zip = ZipFile(file)
        except _ZIP_FAULTS:
            raise damaged() from None
        self._parts = {info.filename.lower(): info for info in self._zip.infolist()}
        # zipfile never yields more than a part declares, so the declared sizes can be trusted.
        sizes = [(info.compress_size, info.file_size) for info in self._parts.values()]
        for packed, unpacked in ((file.seek(0, 2), sum(size for _, size in sizes)), *sizes):
            if unpacked > min(MAX_UNPACKED_BYTES, max(packed * MAX_RATIO, _ALWAYS_ALLOWED)):
                raise over_limit(f"The workbook unpacks from {packed:,} to {unpacked:,} bytes")

    def parse(
        self,
        name: str,
        start: Callable[[str, Attributes], None],
        end: Callable[[str], None] | None = None,
        text: Callable[[str], None] | None = None,
    ) -> Iterator[float]:
        """Feed a part to the handlers, pausing after each chunk to say how much is done."""
        info = self._parts.get(name.lower())
        if not info or info.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
            raise damaged()
        parser = expat.ParserCreate()
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = _refuse_doctype
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = text
        fed = opened = 0
        try:
            with self._zip.open(info) as part:
                while chunk := part.read(_CHUNK):
                    parser.Parse(chunk)
                    fed += len(chunk)
                    # expat keeps each unfinished tag, each open element and each new name.
                    opened += chunk.count(b"<") - 2 * chunk.count(b"</")
                    opened -= chunk.count(b"/>") + chunk.count(b"<!")
                    if (
                        fed - parser.CurrentByteIndex > _LONGEST_TAG
                        or opened > 200_000
                        or len(parser.intern) > 5_000
                    ):
                        raise damaged()
                    yield fed / info.file_size
                parser.Parse(b"", True)
        except (expat.ExpatError, LookupError, *_ZIP_FAULTS):
            raise damaged() from None
        yield 1.0

    def elements(self, name: str, *tags: str) -> list[tuple[str, Attributes]]:
        """The named elements of one of the small parts, in order."""
        found: list[tuple[str, Attributes]] = []

        def start(tag: str, attributes: Attributes) -> None:
            if local(tag) in tags:
                found.append((local(tag), {local(k): v for k, v in attributes.items()}))

        info = self._parts.get(name.lower())
        if info and info.file_size > _ALWAYS_ALLOWED * 2:
            raise over_limit(f"The workbook's styles or index take {info.file_size:,} bytes")
        for _ in self.parse(name, start):
            if len(found) > 200_000:
                raise damaged()
        return found

    def related(self, name: str) -> dict[str, tuple[str, str]]:
        """The parts that `name` points to, by id, each as its kind and its name."""
        folder, file = posixpath.split(name)
        links = self.elements(posixpath.join(folder, "_rels", f"{file}.rels"), "Relationship")
        return {
            link.get("Id", ""): (
                posixpath.basename(link.get("Type", "")),
                posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/"),
            )
            for _, link in links
        }

    def has(self, name: str) -> bool:
        return name.lower() in self._parts


def _refuse_doctype(*_: object) -> None:
    raise damaged()


def _check_directory(file: IO[bytes]) -> None:
    """zipfile loads the whole list of parts at once, so look at the list's size first."""
    file.seek(max(file.seek(0, 2) - 66_000, 0))
    tail = file.read()
    for mark, offset, width in ((b"PK\5\6", 12, 4), (b"PK\6\6", 40, 8)):
        if (at := tail.rfind(mark)) >= 0:
            size = int.from_bytes(tail[at + offset : at + offset + width], "little")
            if size > _MAX_DIRECTORY_BYTES and size != 0xFFFFFFFF and len(tail) - at < 200:
                raise damaged()
