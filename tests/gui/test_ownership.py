"""A widget with no parent is Python's to free, perhaps on a task's thread, which crashes Qt."""

import pytest
from PySide6.QtWidgets import QApplication

from cs_desk.gui.widgets.layout import Menu, Tabs
from tests.support.gui import finish_tasks
from tests.support.ledger import open_account, set_up_books


def open_every_page(screen, seen):
    finish_tasks(screen)
    for pages in [*screen.findChildren(Tabs), *screen.findChildren(Menu)]:
        if pages.isVisible() and pages not in seen:
            seen.append(pages)
            for index in range(pages.count()):
                (pages.setCurrentIndex if isinstance(pages, Tabs) else pages.setCurrentRow)(index)
                open_every_page(screen, seen)


@pytest.mark.parametrize(
    "key", ["bill", "accounts", "calculators", "todo", "run", "reports", "tariffs", "settings"]
)
def test_every_widget_of_a_screen_has_a_parent(sqlite_desk, open_window, key):
    account = open_account(set_up_books(sqlite_desk))
    before = QApplication.topLevelWidgets()
    window = open_window(sqlite_desk)
    open_every_page(window.go(key, account if key == "accounts" else None), [])
    loose = [w for w in QApplication.topLevelWidgets() if not w.parent() and w not in before]
    assert loose == [window]
