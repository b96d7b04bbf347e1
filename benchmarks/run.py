"""Import a month's reads, price and post, beside a bare loop that prices and stores the lines.

    python benchmarks/run.py --accounts 100000 1000000

Each size is measured in a new process, while another takes a payment five times a second. It is
the year's first run, so every bill also takes the yearly notices.
"""

import argparse
import multiprocessing
import sqlite3
import sys
from decimal import ROUND_HALF_UP, Decimal
from time import perf_counter

import books
from apart import apart
from measuring import machine, report, scratch_home

from cs_desk.desk.billing.drafting import draft_bills
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.importing.importer import import_file
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.opening import open_desk
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.review import billing_for

CENT = Decimal("0.01")
SPAWN = multiprocessing.get_context("spawn")


def opened(path, months):
    return open_desk(path, clock=StoppedClock(books.START.plus(months + 1).last))


def prepare(path, reads, accounts, months):
    """The books and the file of reads. Gives the lines of a bill in each area."""
    with open_desk(path) as desk:
        ids = books.build(desk, accounts, months)
    with reads.open("w") as file:
        file.write("account,date,read\n")
        for index in range(accounts):
            file.write("{},{},{}\n".format(books.number(index), *books.read_of(index, months + 1)))
    with opened(path, months) as desk, desk.db.rehearsal():
        samples = range(0, min(accounts, 500 * len(books.AREAS)), 500)
        for index in samples:
            day, read = books.read_of(index, months + 1)
            books.add_reads(desk, [books.NewRead(ids[index], day, Decimal(read))])
        drafts = draft_bills(desk, [ids[index] for index in samples])
    return [[(n.key, n.section, n.measure, n.rate) for n in d.bill.lines] for d in drafts]


def bare_loop(path, lines, accounts, months):
    """One row for each line of each bill. The reads are at hand, and nothing is checked."""
    reads = [
        tuple(Decimal(books.read_of(index, elapsed)[1]) for elapsed in (months, months + 1))
        for index in range(61)  # they repeat after that
    ]

    def rows():
        for index in range(accounts):
            opening, closing = reads[index % 61]
            used, total = closing - opening, Decimal(0)
            for key, section, measure, rate in lines[index // 500 % len(lines)]:
                quantity = used if measure == "unit" else total if section == "tax" else Decimal(1)
                amount = (quantity * rate).quantize(CENT, ROUND_HALF_UP)
                if section != "included":
                    total += amount
                yield index, key, str(quantity), str(rate), int(amount * 100)

    began = perf_counter()
    db = sqlite3.connect(path)
    db.execute(
        "CREATE TABLE lines (account INTEGER, key TEXT, quantity TEXT, rate TEXT, cents INT)"
    )
    with db:
        db.executemany("INSERT INTO lines VALUES (?, ?, ?, ?, ?)", rows())
    db.close()
    return perf_counter() - began


def billing_run(path, reads, accounts, months, posting):
    with opened(path, months) as desk:
        began = perf_counter()
        assert import_file(desk, "reads", reads).imported == accounts
        imported = perf_counter()
        posting.set()
        run = post_run(desk, billing_for(desk, books.START.plus(months + 1))).run
        posting.clear()
        assert run.billed == accounts
        return imported - began, perf_counter() - imported


def clerk(path, months, posting, closing, waits):
    with opened(path, months) as desk:
        while not closing.wait(0.2):
            if posting.is_set():
                began = perf_counter()
                pay(desk, 1 + len(waits) % 100, Decimal(5))
                waits.append(perf_counter() - began)


def measure(folder, accounts, months):
    """Whether its targets are met, its seconds and its memory."""
    path, reads, bare = (folder / name for name in ("run.db", "reads.csv", "bare.db"))
    lines, _ = apart(prepare, path, reads, accounts, months)
    baseline = bare_loop(bare, lines, accounts, months)
    with SPAWN.Manager() as manager:
        posting, closing, waits = manager.Event(), manager.Event(), manager.list()
        paying = SPAWN.Process(target=clerk, args=(path, months, posting, closing, waits))
        paying.start()
        try:
            (imported, posted), memory = apart(billing_run, path, reads, accounts, months, posting)
        finally:
            closing.set()
            paying.join()
        assert paying.exitcode == 0, "a payment failed"
        waits = list(waits)
    path.unlink()
    bare.unlink()
    print(f"\n{accounts:,} accounts, months billed before: {months}")
    report("Bare loop: Decimal and executemany, a row a line", baseline, "s")
    report("Import the reads", imported, "s")
    report("Price and post", posted, "s")
    met = report("Both, against the bare loop", (imported + posted) / baseline, "x", 8)
    met &= report("Peak memory", memory, "MB", 500)
    if waits:
        report(f"Slowest of {len(waits)} payments during posting", max(waits) * 1000, "ms")
    return met, imported + posted, memory


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--accounts", type=int, nargs="+", default=[100_000])
    parser.add_argument("--months", type=int, default=1, help="months billed before the run")
    options = parser.parse_args()
    print(machine())
    sizes = sorted(options.accounts)
    with scratch_home() as folder:
        results = [measure(folder, accounts, options.months) for accounts in sizes]
    met = all(result[0] for result in results)
    if len(sizes) > 1:
        (_, seconds, memory), (_, most_seconds, most_memory) = results[0], results[-1]
        print(f"\n{sizes[-1]:,} accounts against {sizes[0]:,}")
        met &= report("Time", most_seconds / seconds, "x", 1.2 * sizes[-1] / sizes[0])
        met &= report("Peak memory", most_memory / memory, "x", 2)
    sys.exit(not met)


if __name__ == "__main__":
    main()
