"""Printing a PDF at its true size, on white."""

from collections.abc import Callable

from PySide6.QtCore import QMarginsF, QRect, QRectF, Qt
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPainter
from PySide6.QtPdf import QPdfDocumentRenderOptions
from PySide6.QtPrintSupport import QPrintDialog, QPrinter
from PySide6.QtWidgets import QProgressDialog, QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.gui.widgets.pages import Pdf

_FINEST = 600  # dots per inch: finer adds spool size and nothing that an eye can see
_BAND = 1200  # rows drawn at a time, so that a page never takes much memory


def print_with_dialog(parent: QWidget, content: bytes, title: str) -> bool:
    """Whether the user went ahead and every page was sent."""
    pdf = Pdf()
    pdf.read(content)
    printer = QPrinter(QPrinter.PrinterMode.HighResolution)
    printer.setDocName(title)
    # Paper is always named upright: Qt takes a wide size for a custom one that no tray holds.
    first = pdf.pagePointSize(0)
    upright = first.transposed() if first.width() > first.height() else first
    printer.setPageSize(QPageSize(upright, QPageSize.Unit.Point))
    _turn_for(printer, pdf, 0)
    if not choose_printer(parent, printer, pdf.pageCount()):
        return False
    progress = QProgressDialog("Sending pages to the printer…", "Cancel", 0, 0, parent)
    progress.setWindowModality(Qt.WindowModality.WindowModal)
    progress.setMinimumDuration(500)

    def go_on(done: int, total: int) -> bool:
        progress.setMaximum(total)
        progress.setValue(done)
        return not progress.wasCanceled()

    try:
        return print_pages(pdf, printer, go_on)
    finally:
        progress.reset()
        progress.deleteLater()


def choose_printer(parent: QWidget, printer: QPrinter, pages: int) -> bool:
    dialog = QPrintDialog(printer, parent)
    dialog.setMinMax(1, pages)
    accepted = bool(dialog.exec())
    dialog.deleteLater()
    return accepted


def print_pages(pdf: Pdf, printer: QPrinter, go_on: Callable[[int, int], bool]) -> bool:
    ranges = printer.pageRanges()
    pages = [n for n in range(pdf.pageCount()) if ranges.isEmpty() or ranges.contains(n + 1)]
    if printer.pageOrder() == QPrinter.PageOrder.LastPageFirst:
        pages.reverse()
    if not printer.supportsMultipleCopies():
        copies = printer.copyCount()
        pages = (
            pages * copies if printer.collateCopies() else [n for n in pages for _ in range(copies)]
        )
    # From the paper's own corner: a margin would shift the address out of the envelope's window.
    printer.setFullPage(True)
    printer.setPageMargins(QMarginsF())
    _turn_for(printer, pdf, pages[0] if pages else 0)
    painter = QPainter()
    if not painter.begin(printer):
        raise Refusal("The printer did not take the job. Check it, or save a PDF instead.")
    try:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for done, number in enumerate(pages):
            if not go_on(done, len(pages)):
                printer.abort()
                return False
            if done:
                _turn_for(printer, pdf, number)
                if not printer.newPage():
                    raise _stopped(done, len(pages))
            _paint_page(painter, pdf, number, printer.resolution())
    finally:
        ended = painter.end()
    if not ended or printer.printerState() == QPrinter.PrinterState.Error:
        raise _stopped(len(pages), len(pages))
    return True


def _stopped(page: int, pages: int) -> Refusal:
    return Refusal(
        f"The printer stopped at page {page} of {pages}. Check it and what came out, then print "
        "the pages that are missing."
    )


def _turn_for(printer: QPrinter, pdf: Pdf, number: int) -> None:
    size, ways = pdf.pagePointSize(number), QPageLayout.Orientation
    printer.setPageOrientation(ways.Landscape if size.width() > size.height() else ways.Portrait)


def _paint_page(painter: QPainter, pdf: Pdf, number: int, resolution: int) -> None:
    dots = min(resolution, _FINEST)
    size, scale = (pdf.pagePointSize(number) * (dots / 72)).toSize(), resolution / dots
    options = QPdfDocumentRenderOptions()
    options.setScaledSize(size)
    for top in range(0, size.height(), _BAND):
        band = QRect(0, top, size.width(), min(_BAND, size.height() - top))
        options.setScaledClipRect(band)
        paper = QImage(band.size(), QImage.Format.Format_RGB32)
        paper.fill(Qt.GlobalColor.white)
        with QPainter(paper) as ink:
            ink.drawImage(0, 0, pdf.render(number, band.size(), options))
        painter.drawImage(
            QRectF(0, top * scale, band.width() * scale, band.height() * scale), paper
        )
