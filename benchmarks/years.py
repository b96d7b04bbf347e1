"""Aged balances, the notice list and To do, with 24 paid months on file beside 2.

Targets: each costs at most 1.5 times as much with 24 months, and at most 3 s at 100,000 accounts.
Both books end alike. Every account has a bill not yet due, and one in twenty is a month behind.
One in fifty has always paid late, and so still has the deposit that it paid two years ago.
"""

import argparse
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

from books import CHUNK, CYCLES, START, invented, read_of, set_up
from measuring import machine, report, scratch_home, timed
from msgspec.structs import replace

from cs_desk.basics.dates import add_months
from cs_desk.desk.accounts.creating import create_accounts
from cs_desk.desk.accounts.finding import has_accounts
from cs_desk.desk.billing.bills import post_bills
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.deposits.refunding import settle_deposits
from cs_desk.desk.ledger.money import NewPayment, add_payments
from cs_desk.desk.meters.reads import NewRead, add_reads
from cs_desk.desk.opening import open_desk
from cs_desk.desk.reports.catalog import make_report
from cs_desk.desk.reports.scope import Scope
from cs_desk.desk.run.notices import delinquents
from cs_desk.desk.todo.listing import to_do

FEW, MANY = 2, 24
TRIES = 3
WORK = {
    "Aged balances": lambda desk: make_report(desk, "aged", Scope()),
    "The notice list": delinquents,
    "To do": to_do,
}


def issued_on(elapsed):
    return START.plus(elapsed).first.replace(day=CYCLES + 1)


def pays_late(index):
    return index % 50 == 1


def opened(index, months):
    new = invented(index)
    if pays_late(index):
        paid = add_months(new.started_on, months - MANY)
        return replace(new, deposit=Decimal(75), deposit_paid_on=paid)
    return new


def build(desk, accounts, months):
    desk.clock.set(START.last)
    set_up(desk, months)
    for at in range(0, accounts, CHUNK):
        chunk = range(at, min(at + CHUNK, accounts))
        desk.clock.set(START.last)
        new = [opened(index, months) for index in chunk]
        ids = dict(zip(chunk, create_accounts(desk, new), strict=True))
        with desk.db.transaction():
            for elapsed in range(1, months + 1):
                live_a_month(desk, ids, elapsed, months - elapsed)


def live_a_month(desk, ids, elapsed, left):
    desk.clock.set(issued := issued_on(elapsed))
    reads = ((key, *read_of(index, elapsed)) for index, key in ids.items())
    add_reads(desk, [NewRead(key, day, Decimal(read)) for key, day, read in reads])
    settle_deposits(desk, list(ids.values()))
    posted = post_bills(desk, list(ids.values()), issued, START.plus(elapsed))
    if left:
        desk.clock.set(issued + timedelta(20))
        payments = [
            NewPayment(bill.account.id, issued + timedelta(20 if pays_late(index) else 10), total)
            for index, bill in zip(ids, posted, strict=True)
            if (total := bill.bill.total) and (left > 1 or index % 20)
        ]
        add_payments(desk, payments)


def measured(folder, accounts, months):
    clock = StoppedClock(START.last)
    with open_desk(folder / f"{accounts}-{months}.db", clock=clock) as desk:
        if not has_accounts(desk):
            build(desk, accounts, months)
        clock.set(issued_on(months) + timedelta(3))
        return {
            name: min(timed(lambda work=work: work(desk)) for _ in range(TRIES))
            for name, work in WORK.items()
        }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accounts", type=int, default=100_000)
    parser.add_argument("--keep", type=Path, help="a folder to build in, or to reuse")
    options = parser.parse_args()
    with scratch_home() as home:
        few, many = (measured(options.keep or home, options.accounts, n) for n in (FEW, MANY))
    print(f"{options.accounts:,} accounts, best of {TRIES}; {machine()}")
    met = []
    for name in WORK:
        met.append(report(f"{name}, {MANY} months on file", many[name], "s", most=3))
        report(f"  baseline: {FEW} months", few[name], "s")
        met.append(report("  against it", many[name] / few[name], "x", most=1.5))
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
