"""A clerk at the Accounts screen. The customers and monthly figures are invented."""

from datetime import date

import pytest

from cs_desk.desk.accounts.overview import overview
from cs_desk.gui.widgets.document import DocumentPane
from tests.support.gui import activate, assert_usable, dialog, fill, press, type_text, visible_text
from tests.support.ledger import bill_month, open_account, set_up_books
from tests.support.printed import words

JULY, AUGUST = date(2026, 7, 7), date(2026, 8, 6)


class Clerk:
    """Works by keyboard alone, but for `fill`, which puts the cursor in each field it names."""

    def __init__(self, window):
        self.window, self.desk = window, window.shell.desk

    @property
    def view(self):
        return self.window.screens["accounts"].view

    @property
    def account(self):
        """What the books hold for the account on screen."""
        return overview(self.desk, self.view.visit.id)

    @property
    def dialog(self):
        return dialog(self.window)

    def keys(self, *keys):
        self.dialog or activate(self.window)
        press(*keys)
        return self.dialog

    def find(self, text):
        self.keys("Ctrl+F")
        type_text(text + "\n")

    def begin(self, action, values=None):
        """Open an action by its key or by its name, and fill it in."""
        if action[0] == "F" and action[1:].isdigit():
            self.keys(action)
        else:
            self.keys("F12")
            type_text(action + "\n")
        form = self.dialog
        assert form and hasattr(form, "form"), self.reads()
        assert_usable(form)
        fill(form, values or {})
        return form

    def confirm(self):
        """The words of the document that follows, which is then closed."""
        form = self.dialog
        form.confirm_button.setFocus()
        paper = self.keys("Return")
        assert paper is not form, visible_text(form)
        return self.close_paper() if paper else ""

    def refused(self):
        """Confirming leaves the form open. Gives what it then says."""
        form = self.dialog
        form.confirm_button.setFocus()
        assert self.keys("Return") is form
        return visible_text(form)

    def close_paper(self):
        printed = words(self.dialog.findChild(DocumentPane).content)
        self.keys("Escape")
        return printed

    def do(self, action, values=None):
        self.begin(action, values)
        return self.confirm()

    def reads(self):
        """All that the dialog says, or else the window."""
        return visible_text(self.dialog or self.window)

    def figures(self):
        return dict(self.dialog.figures.facts)

    def lines(self):
        """Each line of the timeline: what, status and amount."""
        return [(row[1], row[3], row[4]) for row in self.view.timeline.texts()]

    def go_to_line(self, title):
        self.keys("Ctrl+Home")
        press(*["Down"] * [line[0] for line in self.lines()].index(title))


@pytest.fixture
def clerk(sqlite_desk, open_window):
    return Clerk(open_window(set_up_books(sqlite_desk)))


@pytest.fixture
def billed(clerk):
    """Ana Peña is on screen on July 7, with one bill: 45 Ccf, $71.84, due July 22."""
    bill_month(clerk.desk, open_account(clerk.desk), JULY, 1245)
    clerk.find("pena")
    return clerk


def next_bill(clerk, reading, kind="actual", day=AUGUST):
    bill_month(clerk.desk, clerk.view.visit.id, day, reading, kind)
    clerk.keys("F5")


def on_day(clerk, day):
    clerk.desk.clock.set(day)
    clerk.keys("F5")
