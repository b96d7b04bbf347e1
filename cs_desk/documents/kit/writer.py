"""Documents to PDF bytes. The same documents always give the same bytes."""

from functools import lru_cache
from threading import Lock

from reportlab import rl_config
from reportlab.lib.rl_accel import escapePDF
from reportlab.pdfbase.pdfdoc import PDFDocument
from reportlab.pdfgen.canvas import Canvas

from cs_desk.basics.errors import Refusal
from cs_desk.documents.kit.font import face, printable
from cs_desk.documents.kit.page import LETTER, Document, Page

rl_config.useA85 = 0  # binary streams: a fifth smaller, and quicker

# reportlab cuts a font's subset through one file position that all threads share.
_EMBEDDING = Lock()


class Batch:
    """Any number of documents in one file, with the fonts and each fixed part stored once."""

    def __init__(self, title: str = "", language: str | None = None) -> None:
        with _EMBEDDING:
            self._faces = face(False), face(True)
        self._canvas = Canvas(
            "",
            LETTER,
            pageCompression=1,
            invariant=1,
            initialFontName=self._faces[0].fontName,  # type: ignore[arg-type]
            lang=language,
        )
        self._canvas.setTitle(printable(title))
        self._canvas.setAuthor("")
        self._canvas.setSubject("")
        self._canvas.setCreator("cs-desk")
        # Shrinking to fit would move the address out of the envelope's window.
        self._canvas.setViewerPreference("PrintScaling", "None")
        self._file: PDFDocument = self._canvas._doc  # type: ignore[attr-defined]
        self._ascii_fonts = [font.getSubsetInternalName(0, self._file) for font in self._faces]
        self._encoded: dict[tuple[str, float, bool], str] = {}
        self._forms: dict[Page, str] = {}
        self.pages = 0

    def add(self, document: Document) -> None:
        canvas = self._canvas
        for page in document.pages:
            canvas.setPageSize((page.width, page.height))
            forms = [(self._form(part), down) for part, down in page.parts]
            for name, down in forms:
                canvas.addLiteral(f"q 1 0 0 1 0 {-down:.2f} cm")
                canvas.doForm(name)
                canvas.addLiteral("Q")
            canvas.addLiteral(self._operators(page))
            canvas.showPage()
        self.pages += len(document.pages)

    def finish(self) -> bytes:
        if not self.pages:
            raise Refusal("There is nothing to print. Choose at least one document.")
        with _EMBEDDING:
            return bytes(self._canvas.getpdfdata())  # type: ignore[no-untyped-call]

    def _form(self, part: Page) -> str:
        if part not in self._forms:
            name = self._forms[part] = f"part{len(self._forms)}"
            self._canvas.beginForm(name)
            self._canvas.addLiteral(self._operators(part))
            self._canvas.endForm()
        return self._forms[part]

    def _operators(self, page: Page) -> str:
        """One text object for the whole page: `drawString` costs ten times as much."""
        out = [*page.shapes, "BT"]
        ink, last_size, last_bold = "", 0.0, False
        for x, y, text, size, bold, color in page.texts:
            if color != ink:
                ink = color
                out.append(f"{color} rg")
            if not text.isascii():
                last_size = 0.0
                out.append(f"1 0 0 1 {x:.2f} {y:.2f} Tm {self._beyond_ascii(text, size, bold)}")
                continue
            if size != last_size or bold != last_bold:
                last_size, last_bold = size, bold
                out.append(_choose(self._ascii_fonts[bold], size))
            out.append(_ascii_at(x, y, text))
        out.append("ET")
        return "\n".join(out)

    def _beyond_ascii(self, text: str, size: float, bold: bool) -> str:
        """Such characters get their codes from the file's own font subsets."""
        key = text, size, bold
        if key not in self._encoded:
            font = self._faces[bold]
            self._encoded[key] = " ".join(
                f"{font.getSubsetInternalName(subset, self._file)} {size:.2f} Tf "
                f"({escapePDF(codes)}) Tj"
                for subset, codes in font.splitString(text, self._file)
            )
        return self._encoded[key]


# Most of a bill's words and places recur on the next, and looking up beats formatting.
@lru_cache(maxsize=8192)
def _ascii_at(x: float, y: float, text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace("(", "\\(").replace(")", "\\)")
    return f"1 0 0 1 {x:.2f} {y:.2f} Tm ({escaped}) Tj"


@lru_cache(maxsize=256)
def _choose(font: str, size: float) -> str:
    return f"{font} {size:.2f} Tf"


def pdf(document: Document) -> bytes:
    batch = Batch(document.title, document.language)
    batch.add(document)
    return batch.finish()
