"""Search and opening an account, at the 95th percentile, beside bare SQL on the same database.

Targets: search under 50 ms and an account under 100 ms at `--accounts 100000 --months 24`, and
search still under 50 ms at `--accounts 1000000 --months 0`.
"""

import argparse
import os
import random
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

from books import build, invented
from PySide6.QtWidgets import QApplication

from cs_desk.desk.accounts.finding import account_by_number, has_accounts, search
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.opening import open_desk
from cs_desk.gui.theme import theme
from cs_desk.gui.window import MainWindow


def keystrokes(new, pick):
    """What the search box holds after each key, as a clerk types one thing that a caller says."""
    given, family = new.customer.name.split()
    said = pick.choice(
        (
            new.customer.name,
            f"{family} {given}",
            new.premises.address,
            new.customer.phone,
            new.number,
            new.meter.number,
            new.meter.number[-5:],
        )
    )
    return [said[:length] for length in range(1, len(said) + 1)]


def milliseconds(work, inputs):
    """The median, the 95th percentile and the worst, with the input that was worst."""
    times = []
    for each in inputs:
        began = time.perf_counter()
        work(each)
        times.append(((time.perf_counter() - began) * 1000, each))
    times.sort()
    return times[len(times) // 2][0], times[len(times) * 95 // 100][0], *times[-1]


@contextmanager
def on_screen(desk):
    """The real window, and what it does for a key in the search box and for Enter, to the paint."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = QApplication([])
    theme().choose("light")
    window = MainWindow(desk)
    window.resize(1366, 768)
    screen = window.go("accounts")
    window.show()

    def painted(step):
        def work(given):
            step(given)
            for _ in range(3):  # the search, the layout and the paint each take a turn
                app.processEvents()

        return work

    try:
        yield painted(screen.search.setText), painted(screen.open)
    finally:
        window.shut_down()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accounts", type=int, default=100_000)
    parser.add_argument("--months", type=int, default=24)
    parser.add_argument("--callers", type=int, default=200)
    parser.add_argument("--db", help="a file or URL to build in, or to reuse at the same size")
    options = parser.parse_args()
    pick = random.Random(1)
    with (
        tempfile.TemporaryDirectory() as folder,
        open_desk(options.db or Path(folder, "desk.db")) as desk,
        ExitStack() as stack,
    ):
        if not has_accounts(desk):
            began = time.perf_counter()
            build(desk, options.accounts, options.months)
            print(f"Built in {time.perf_counter() - began:.0f} s")
        callers = [invented(pick.randrange(options.accounts)) for _ in range(options.callers)]
        ids = [account_by_number(desk, new.number).id for new in callers]
        typed = [text for new in callers for text in keystrokes(new, pick)]

        def scan(text):
            desk.db.query(
                """SELECT a.id FROM accounts a JOIN customers c ON c.id = a.customer_id
                   JOIN premises p ON p.id = a.premises_id
                   WHERE lower(a.number || c.name || c.phone || p.address) LIKE ? LIMIT 50""",
                [f"%{text.lower()}%"],
            )

        def bare_rows(key):
            for table in ("entries", "reads", "periods"):
                desk.db.query(f"SELECT * FROM {table} WHERE account_id = ?", [key])

        type_in_window, open_in_window = stack.enter_context(on_screen(desk))
        print(f"{options.accounts:,} accounts, {options.months} months; times in ms")
        print(f"{'':34}{'median':>8}{'95th':>8}{'worst':>8}")
        for title, work, inputs in (
            ("Search, at each keystroke", lambda text: search(desk, text), typed),
            ("  in the window, painted", type_in_window, typed[:600]),
            ("  baseline: LIKE, with no index", scan, pick.sample(typed, 60)),
            ("Open an account", lambda key: overview(desk, key), ids),
            ("  in the window, painted", open_in_window, ids),
            ("  baseline: its bare rows", bare_rows, ids),
        ):
            median, high, worst, slowest = milliseconds(work, inputs)
            print(f"{title:34}{median:8.1f}{high:8.1f}{worst:8.1f}  ({slowest})")


if __name__ == "__main__":
    main()
