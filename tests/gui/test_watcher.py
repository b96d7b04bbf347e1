from decimal import Decimal

from cs_desk.desk.ledger.money import pay
from cs_desk.gui import watcher as watching
from tests.support.gui import visible_text
from tests.support.ledger import open_account, set_up_books


def test_it_says_which_accounts_were_acted_on(books, monkeypatch):
    def heard(*actions):
        watcher = watching.Watcher(books, 0.01)
        for account in actions:
            with books.action("note", account):
                pass
        watcher.start()
        assert watcher.news.wait(30)
        watcher.stop.set()
        watcher.join()
        return watcher.take()

    monkeypatch.setattr(watching, "_LOOKED_AT", 3)
    assert heard("1", "2") == {"1", "2"}
    assert heard("") == heard("1", "2", "3", "4") == {watching.ANY}


def test_the_open_account_is_read_again_only_for_its_own_news(sqlite_desk, open_window, qtbot):
    key = open_account(set_up_books(sqlite_desk))
    window = open_window(sqlite_desk)
    screen = window.go("accounts", key)
    assert not screen.shows_any({"0020"})
    window.watch(0.02)
    with sqlite_desk.twin() as other:
        pay(other, key, Decimal("12.34"))
    qtbot.waitUntil(lambda: "$12.34" in visible_text(screen))
