"""Other people's PDF files: checking one, and putting its pages among ours."""

import logging
from collections.abc import Mapping, Sequence
from io import BytesIO

from pypdf import PdfReader, PdfWriter
from pypdf.generic import NameObject

from cs_desk.basics.errors import Refusal

MOST_BYTES = 5_000_000
MOST_PAGES = 12
_LONGEST_SIDE = 1224  # points: 17 inches
_NOT_PRINTED = ("/Annots", "/AA", "/B")  # links, form fields and scripts

# pypdf logs each fault that it reads past, which would otherwise reach standard error.
logging.getLogger("pypdf").addHandler(logging.NullHandler())


def checked_insert(content: bytes) -> tuple[bytes, int]:
    """A file of its pages alone, and how many there are."""
    again = "Save it again as a plain PDF"
    try:
        reader, writer = PdfReader(BytesIO(content)), PdfWriter()
        if reader.is_encrypted:
            raise Refusal(f"That PDF is protected by a password. {again}.", "file")
        if not 0 < (count := len(reader.pages)) <= MOST_PAGES:
            raise Refusal(
                f"That PDF has {count:,} pages, and an insert may have 1 to {MOST_PAGES}. "
                "Check that it is the right file.",
                "file",
            )
        for page in reader.pages:
            if max(page.mediabox.width, page.mediabox.height) > _LONGEST_SIDE:
                raise Refusal(f"That PDF has a page over 17 inches long. {again}.", "file")
            if (drawing := page.get_contents()) is None or not drawing.get_data():
                raise Refusal(f"That PDF has a page that is empty or damaged. {again}.", "file")
            writer.add_page(page, _NOT_PRINTED)
        return _written(writer), count
    except Refusal:
        raise
    except Exception:  # a damaged file makes pypdf raise errors of every kind
        raise Refusal(f"That file is damaged, or is not a PDF. {again}.", "file") from None


def with_inserts(ours: bytes, inserts: Sequence[bytes], after: Mapping[int, list[int]]) -> bytes:
    """`after` says which inserts follow a page, counted from 1. The file stores each only once."""
    reader, writer = PdfReader(BytesIO(ours)), PdfWriter()
    theirs = [list(PdfReader(BytesIO(content)).pages) for content in inserts]
    for number, page in enumerate(reader.pages, 1):
        writer.add_page(page)
        for index in after.get(number, ()):
            for extra in theirs[index]:
                writer.add_page(extra)
    writer.metadata = reader.metadata
    # Shrinking to fit would move the address out of the envelope's window.
    writer.create_viewer_preferences()[NameObject("/PrintScaling")] = NameObject("/None")
    return _written(writer)


def _written(writer: PdfWriter) -> bytes:
    writer.write(file := BytesIO())
    return file.getvalue()
