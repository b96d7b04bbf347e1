"""Print a posted month on up to four cores, beside one process of bare reportlab canvas.

    python benchmarks/printing.py --accounts 100000

The bare canvas draws one of those bills over and over, already laid out: the same words in the
same fonts with as many boxes, one call each, in files of the same size.
"""

import argparse
import sys
from time import perf_counter

import books
from apart import apart
from measuring import machine, report, scratch_home
from reportlab.pdfgen.canvas import Canvas

from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.statements import statement
from cs_desk.desk.opening import open_desk
from cs_desk.desk.run.printing import print_bills
from cs_desk.documents.bill import bill_document
from cs_desk.documents.kit.font import face

BARE_PAGES, PAGES_A_FILE = 3000, 500
SIMPLE_TEXTS = 60


def prepare(path, accounts, months):
    with open_desk(path) as desk:
        books.build(desk, accounts, months)


def marks(page):
    """Its texts and its number of shapes, fixed parts included."""
    texts, shapes = list(page.texts), len(page.shapes)
    for part, _ in page.parts:
        more = marks(part)
        texts, shapes = texts + more[0], shapes + more[1]
    return texts, shapes


def bare_canvas(folder, texts, shapes, fonts):
    """Pages a second."""
    began = perf_counter()
    for _ in range(BARE_PAGES // PAGES_A_FILE):
        canvas = Canvas(str(folder / "bare.pdf"), (612, 792), pageCompression=1)
        for _ in range(PAGES_A_FILE):
            font = None
            for x, y, text, size, bold, _ in texts:
                if font != (font := (fonts[bold], size)):
                    canvas.setFont(*font)
                canvas.drawString(x, y, text)
            for index in range(shapes):
                canvas.rect(36, 36 + 12 * index, 348, 10)
            canvas.showPage()
        canvas.save()
    return BARE_PAGES / (perf_counter() - began)


def printing(path, folder, months):
    with open_desk(path) as desk:
        began = perf_counter()
        printed = print_bills(desk, books.START.plus(months), folder)
        return printed, perf_counter() - began


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--accounts", type=int, default=100_000)
    parser.add_argument("--months", type=int, default=2, help="months billed; the last is printed")
    options = parser.parse_args()
    print(machine())
    with scratch_home() as folder:
        path = folder / "print.db"
        apart(prepare, path, options.accounts, options.months)
        with open_desk(path) as desk:
            bill = statement(desk, overview(desk, 1).bills[-1].id)
        texts, shapes = marks(bill_document(bill).pages[0])
        same = bare_canvas(folder, texts, shapes, [face(bold).fontName for bold in (False, True)])
        simple = bare_canvas(
            folder, texts[:SIMPLE_TEXTS], shapes // 2, ["Helvetica", "Helvetica-Bold"]
        )
        (printed, seconds), memory = apart(printing, path, folder / "out", options.months)
        largest = max((printed.folder / name).stat().st_size for name in printed.files)
    speed = printed.pages / seconds
    print(f"{printed.envelopes:,} bills, {printed.pages:,} pages, {len(printed.files):,} files")
    report(f"Bare canvas, the same page ({len(texts)} texts)", same, "pages/s")
    report(f"Bare canvas, a simpler page ({SIMPLE_TEXTS} texts, Helvetica)", simple, "pages/s")
    report("Printing, from the database to sorted files", speed, "pages/s")
    met = report("Time a page, against the same page", same / speed, "x", 1)
    met &= report("Time a page, against the simpler page", simple / speed, "x", 1)
    met &= report("Peak memory, all processes", memory, "MB", 500)
    report("Largest file", largest / 1e6, "MB")
    sys.exit(not met)


if __name__ == "__main__":
    main()
