"""To do on large books, beside putting every account to the rules, and the window meanwhile.

Target: at `--accounts 100000 --months 24` the window never stalls for 100 ms while To do is found.
"""

import argparse
import os
from datetime import timedelta
from decimal import Decimal
from functools import partial
from itertools import pairwise
from time import perf_counter

from books import START, build
from measuring import machine, percentile, report, scratch_home, timed
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from cs_desk.desk.accounts.briefing import brief
from cs_desk.desk.accounts.finding import has_accounts
from cs_desk.desk.accounts.overview import standings
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.collection import holds, plans
from cs_desk.desk.collection.cases import chunks, load_cases
from cs_desk.desk.deposits.holding import take_deposit
from cs_desk.desk.opening import open_desk
from cs_desk.desk.todo.listing import to_do
from cs_desk.gui.theme import theme
from cs_desk.gui.window import MainWindow


def add_cases(desk, ids, months):
    """One account in ten has held a deposit from the start; one in fifty has a plan or a pledge."""
    with desk.db.transaction():
        desk.clock.set(START.last)
        for key in ids[::10]:
            take_deposit(desk, key, Decimal(75))
        desk.clock.set(START.plus(months).last)
        for key, standing in standings(desk, ids[1::100]).items():
            if standing.balance > 1:
                plans.start_plan(desk, key, plans.plan_terms(desk, key, desk.today(), 3))
        for key in ids[2::100]:
            holds.add_pledge(desk, key, "Invented Aid", Decimal(50))


def stalls(desk):
    """The gaps between the window's turns, in ms, from opening To do until it is filled."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    app = QApplication([])
    theme().choose("light")
    window = MainWindow(desk)
    window.show()
    QTimer.singleShot(1500, (warm := QEventLoop()).quit)
    warm.exec()
    screen, turns = window.go("todo"), [perf_counter()]

    def turn():
        turns.append(perf_counter())
        if not screen.tasks.busy:
            app.exit()

    timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(turn)
    timer.start()
    app.exec()
    window.shut_down()
    return [(later - earlier) * 1000 for earlier, later in pairwise(turns)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accounts", type=int, default=100_000)
    parser.add_argument("--months", type=int, default=24)
    parser.add_argument("--db", help="a file or URL to build in, or to reuse at the same size")
    options = parser.parse_args()
    with scratch_home() as home, open_desk(options.db or home / "desk.db") as desk:
        desk.clock = StoppedClock(START.last)
        if not has_accounts(desk):
            build(desk, options.accounts, options.months)
        ids = desk.db.column("SELECT id FROM accounts ORDER BY id")
        if not desk.db.value("SELECT count(*) FROM deposits"):
            add_cases(desk, ids, options.months)
        desk.clock.set(START.plus(options.months).last + timedelta(3))
        print(f"{len(ids):,} accounts, {options.months} months; {machine()}")
        found, verdicts = [], {}
        report("To do, but for deposits", timed(lambda: to_do(desk, quick=True)), "s")
        report("To do", timed(lambda: found.extend(to_do(desk, verdicts=verdicts))), "s")
        report("  again", timed(lambda: to_do(desk, verdicts=verdicts)), "s")
        print("  " + ", ".join(f"{g.title} {len(g.items):,}{'+' * g.more}" for g in found))
        part = ids[: len(ids) // 10]
        every = timed(lambda: [len(load_cases(desk, chunk)) for chunk in chunks(part)])
        report("  baseline: replay every account (ten times a tenth)", every * 10, "s")
        sample = ids[:: max(len(ids) // 200, 1)]
        alerts = [timed(partial(brief, desk, key)) * 1000 for key in sample]
        report("One account's alerts and actions, 95th percentile", percentile(alerts, 95), "ms")
        gaps = stalls(desk)
        report("The window's pauses meanwhile, 95th percentile", percentile(gaps, 95), "ms")
        return report("  the longest", max(gaps), "ms", most=100)


if __name__ == "__main__":
    raise SystemExit(not main())
