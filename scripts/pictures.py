"""Redraw the pictures in docs/pictures from the real window and the real documents.

.venv/bin/python scripts/pictures.py [NAME ...]

Every person, address and phone number in them is invented.
"""

import os
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from cs_desk.basics.parties import Letterhead
from cs_desk.desk.accounts.finding import search
from cs_desk.desk.opening import open_desk
from cs_desk.desk.reports.scope import Scope
from cs_desk.desk.settings import save_settings
from cs_desk.gui.example import example
from cs_desk.gui.theme import theme
from cs_desk.gui.widgets.pages import Pdf
from cs_desk.gui.widgets.tasks import task_bars
from cs_desk.gui.window import MainWindow

FOLDER = Path(__file__).resolve().parent.parent / "docs" / "pictures"
LETTERHEAD = Letterhead(
    name="Example Gas Company",
    address="1 Invented Street\nRichmond, TX 77469",
    phone="281-555-0100",
    emergency_phone="281-555-0199",
    hours="Monday to Friday, 8 am to 5 pm",
)


@contextmanager
def opened(demo=False, appearance="light"):
    """The window at 1366x768, on the sample data or on an empty desk with a letterhead."""
    theme().choose(appearance)
    with open_desk(demo=demo, clerk="Sam") as desk:
        if not demo:
            base = desk.settings()
            changed = replace(base, utility=example()["utility"], letterhead=LETTERHEAD)
            save_settings(desk, changed, base)
        window = MainWindow(desk)
        window.resize(1366, 768)
        window.show()
        settle(window)
        yield window
        window.close()


def settle(window):
    QTest.qWait(100)
    while any(bar.busy for bar in task_bars(window)) or not window.screens["bill"].pane.content:
        QTest.qWait(100)


def shot(window):
    settle(window)
    return window.grab()


def first_page(content):
    pdf = Pdf()
    pdf.read(content)
    paper = QImage(QSize(1020, 1320), QImage.Format.Format_RGB32)
    paper.fill(Qt.GlobalColor.white)
    with QPainter(paper) as painter:
        painter.drawImage(0, 0, pdf.render(0, paper.size()))
    return paper


def bill_screen():
    with opened() as window:
        window.current.form.load_example()
        return shot(window)


def explanation():
    with opened(appearance="dark") as window:
        window.current.form.load_example()
        window.current.explain_button.click()
        return shot(window)


def printed_bill():
    with opened() as window:
        window.current.form.load_example()
        return first_page(window.current.pane.content)


def calculators():
    with opened() as window:
        page = window.go("calculators", "Disconnection").page
        page.form.fields["due"].set_text("11/16/2026")
        page.form.fields["notice_mailed"].set_text("11/17/2026")
        page.checked.set(True)
        return shot(window)


def to_do():
    with opened(demo=True) as window:
        window.go("todo", "postcards")
        return shot(window)


def account():
    with opened(demo=True) as window:
        window.go("accounts", search(window.shell.desk, "example plan kept")[0].id)
        return shot(window)


def reports():
    with opened(demo=True) as window:
        window.go("reports", ("aged", Scope()))
        settle(window)  # until the report is made; `shot` then lets it be laid out
        return shot(window)


def billing_run():
    with opened(demo=True) as window:
        window.go("run", "Exceptions")
        return shot(window)


# file name: what draws it
PICTURES = {
    "account": account,
    "todo": to_do,
    "run": billing_run,
    "reports": reports,
    "window": bill_screen,
    "explain": explanation,
    "bill": printed_bill,
    "calculators": calculators,
}


def main(names):
    if unknown := set(names) - set(PICTURES):
        sys.exit(f"No such picture: {', '.join(unknown)}. Choose from {', '.join(PICTURES)}.")
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    os.environ.pop("CS_DESK_DB", None)
    QApplication([])
    FOLDER.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as home:
        os.environ["CS_DESK_HOME"] = home
        for name in names or PICTURES:
            PICTURES[name]().save(str(FOLDER / f"{name}.png"))
            print(FOLDER / f"{name}.png")


if __name__ == "__main__":
    main(sys.argv[1:])
