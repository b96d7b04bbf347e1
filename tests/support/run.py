"""Invented accounts read on 2026-07-05, ready for July's run. 45 Ccf comes to 71.84."""

import csv
from datetime import date
from decimal import Decimal
from io import BytesIO

from reportlab.pdfgen.canvas import Canvas

from cs_desk.basics.dates import Month
from cs_desk.desk.accounts.creating import create_accounts
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.statements import statement
from cs_desk.desk.ledger.proving import check_books
from cs_desk.desk.meters.reads import NewRead, add_reads
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.review import Billing
from tests.support.ledger import new_account, open_account
from tests.support.printed import opened

READ_ON = date(2026, 7, 5)
JULY = Billing(Month(2026, 7), date(2026, 7, 7))
BILL = Decimal("71.84")


def read(desk, key, reading, day=READ_ON):
    assert add_reads(desk, [NewRead(key, day, Decimal(reading))]) == ["added"]
    return key


def read_account(desk, number="0010", reading=1245, **details):
    return read(desk, open_account(desk, number, **details), reading)


def town(desk, count):
    ids = create_accounts(desk, [new_account(f"T{n:04}") for n in range(count)])
    add_reads(desk, [NewRead(key, READ_ON, Decimal(1245)) for key in ids])
    return ids


def later_run(desk, month, ids):
    """Another 45 Ccf a month on each account, read on the 5th and billed on the 7th."""
    desk.clock.set(date(2026, month, 7))
    for key in ids:
        read(desk, key, 1245 + 45 * (month - 7), date(2026, month, 5))
    return post_run(desk, Billing(Month(2026, month), desk.today())).run


def standing_bills(desk, key):
    return [bill for bill in overview(desk, key).bills if not bill.canceled]


def last_statement(desk, key):
    return statement(desk, standing_bills(desk, key)[-1].id)


def assert_billed_once(desk, ids):
    assert [[b.total for b in standing_bills(desk, key)] for key in ids] == [[BILL]] * len(ids)
    assert check_books(desk) == []


def leaflet(path, *pages, **options):
    canvas = Canvas(file := BytesIO(), **options)
    for text in pages:
        canvas.drawString(72, 700, text)
        canvas.showPage()
    canvas.save()
    path.write_bytes(file.getvalue())
    return path


def envelopes(printed):
    """Each row of the envelope list, with the `text` of the pages that it names."""
    with (printed.folder / printed.envelope_list).open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    for name in printed.files:
        with opened((printed.folder / name).read_bytes()) as pages:
            texts = [
                " ".join(word["text"] for word in page.extract_words(use_text_flow=True))
                for page in pages
            ]
        mine = [row for row in rows if row["File"] == name]
        spans = [range(int(row["First page"]) - 1, int(row["Last page"])) for row in mine]
        assert [page for span in spans for page in span] == list(range(len(texts)))
        for row, span in zip(mine, spans, strict=True):
            row["text"] = " ".join(texts[page] for page in span)
    return rows


class Stop(BaseException):
    """What the window's Cancel raises."""


def stop_at(count, doing):
    def progress(done, total, text):
        if text == doing and done >= count:
            raise Stop

    return progress
