from io import BytesIO

import pytest
from PySide6.QtGui import QPageLayout, QPageRanges, QPageSize
from PySide6.QtPrintSupport import QPrinter
from reportlab.pdfgen.canvas import Canvas

from cs_desk.gui.widgets import printing
from cs_desk.gui.widgets.document import DocumentPane
from tests.support.gui import click, press, show, visible_text
from tests.support.printed import opened


def squares(pages, size=(612, 792)):
    """Letter pages with a one-inch black square, an inch from the left and n + 1 from the foot."""
    file = BytesIO()
    canvas = Canvas(file, size)
    for number in range(pages):
        canvas.rect(72, 72 * (number + 1), 72, 72, stroke=0, fill=1)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


@pytest.fixture
def pane(qtbot):
    pane = DocumentPane()
    qtbot.addWidget(pane)
    pane.show_pdf(squares(3), "../Bill: A&M")
    return show(pane)


def print_to(monkeypatch, path, pages=""):
    def choose(parent, printer, count):
        printer.setOutputFileName(str(path))
        printer.setPageRanges(QPageRanges.fromString(pages))
        return True

    monkeypatch.setattr(printing, "choose_printer", choose)


def test_chosen_pages_print_at_true_size_on_white(pane, monkeypatch, tmp_path):
    print_to(monkeypatch, tmp_path / "printer.pdf", "2-3")
    press("Ctrl+P")
    with opened((tmp_path / "printer.pdf").read_bytes()) as pages:
        assert [(page.width, page.height) for page in pages] == [(612, 792)] * 2
        assert pages[0].images[0]["srcsize"][0] == 8.5 * 600
        for number, page in enumerate(pages, 2):
            image = page.to_image(72).original.convert("L")
            ink = image.point(lambda shade: 255 * (shade < 128)).getbbox()
            top = 792 - 72 * (number + 1)
            assert ink == pytest.approx((72, top, 144, top + 72), abs=1)
            assert image.getpixel((300, 300)) == 255


@pytest.mark.qt_log_ignore("QPainter::begin", extend=True)
def test_a_printer_that_fails_is_explained(pane, monkeypatch, tmp_path):
    print_to(monkeypatch, tmp_path / "gone" / "printer.pdf")
    click(pane, "Print")
    assert "did not take the job" in visible_text(pane)


def test_a_wide_report_is_turned_on_letter_paper(pane, monkeypatch, tmp_path):
    offered = []

    def choose(parent, printer, count):
        offered.extend((printer.pageLayout().pageSize().id(), printer.pageLayout().orientation()))
        printer.setOutputFileName(str(tmp_path / "printer.pdf"))
        return True

    monkeypatch.setattr(printing, "choose_printer", choose)
    assert printing.print_with_dialog(pane, squares(1, (792, 612)), "Report")
    assert offered == [QPageSize.PageSizeId.Letter, QPageLayout.Orientation.Landscape]
    with opened((tmp_path / "printer.pdf").read_bytes()) as pages:
        assert (pages[0].width, pages[0].height) == (792, 612)


def test_a_printer_that_stops_partway_is_explained(pane, monkeypatch, tmp_path):
    class Jammed(QPrinter):
        def newPage(self):
            return False

    monkeypatch.setattr(printing, "QPrinter", Jammed)
    print_to(monkeypatch, tmp_path / "printer.pdf")
    click(pane, "Print")
    assert "stopped at page 1 of 3" in visible_text(pane)


@pytest.mark.parametrize(("collate", "order"), [(True, [0, 1, 0, 1]), (False, [0, 0, 1, 1])])
def test_copies_are_collated_as_asked(pane, monkeypatch, tmp_path, collate, order):
    printer, painted = QPrinter(), []
    printer.setOutputFileName(str(tmp_path / "printer.pdf"))
    printer.setPageRanges(QPageRanges.fromString("1-2"))
    printer.setCopyCount(2)
    printer.setCollateCopies(collate)
    monkeypatch.setattr(printing, "_paint_page", lambda _, __, number, ___: painted.append(number))
    assert printing.print_pages(pane.view.pdf, printer, lambda *_: True)
    assert painted == order


def test_saving_adds_the_suffix(pane, pick_file, tmp_path):
    pick_file(tmp_path / "bill")
    click(pane, "Save PDF")
    assert (tmp_path / "bill.pdf").read_bytes() == pane.content


def test_a_barred_document_ignores_its_shortcuts(pane, pick_file, tmp_path):
    pane.show_pdf(squares(1), barred="It is a draft.")
    saved = pick_file(tmp_path / "bill.pdf")
    press("Ctrl+S")
    assert not saved.exists()


def test_pages_scroll_and_zoom(pane):
    assert "3 pages" in visible_text(pane)
    scroll = pane.view.verticalScrollBar()
    fitted = scroll.maximum()
    click(pane, "Zoom in")
    assert scroll.maximum() > fitted and pane.view.horizontalScrollBar().maximum() > 0
    click(pane, "Whole page")
    assert scroll.maximum() == fitted
    click(pane, "Whole page")
    assert scroll.maximum() < fitted
