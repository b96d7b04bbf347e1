"""Fifty desks on one PostgreSQL server, with no billing run and then while one posts.

Each desk signs in as its own clerk and does what the window does. A call is a search at each key
(five a second, up to ten keys), opening the account, and for one caller in three a payment. Then
the clerk talks for 5 to 25 seconds, far less than a real call lasts. Meanwhile the desk watches for
other desks' work and reads its open account again if that may have changed it.

Target: search and opening an account under 150 ms at the 95th percentile while the run posts, at
`--accounts 100000`. Last, the server is crashed and restarted in the middle of another run, and
every bill and payment is counted. The server is a throwaway on loopback, with fsync on. It shares
this machine with the desks and the run.
"""

import argparse
import multiprocessing
import random
import sys
import time
from collections import Counter, defaultdict
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from decimal import Decimal
from pathlib import Path
from threading import BrokenBarrierError

from books import CHUNK, CYCLES, START, build, invented, number, read_of, set_up
from measuring import machine, percentile, report, scratch_home, timed

from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.briefing import whole_account
from cs_desk.desk.accounts.finding import search
from cs_desk.desk.admin.upkeep import check
from cs_desk.desk.admin.users import add_user
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.desk import Busy, ConnectionLost, new_token
from cs_desk.desk.ledger.money import pay
from cs_desk.desk.meters.reads import NewRead, add_reads
from cs_desk.desk.opening import open_desk
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.review import billing_for
from cs_desk.gui.watcher import ANY, Watcher

sys.path.append(str(Path(__file__).resolve().parent.parent))
from tests.support.postgres import PASSWORD, NoServer, ThrowawayServer

TARGET_MS = 150
KEY_SECONDS, MOST_KEYS, TALK_SECONDS, WATCH_SECONDS = 0.2, 10, (5, 25), 2
DESKS_A_PROCESS = 5
MOST_DESKS = 100
PATIENCE = 60  # seconds for the server to come back, or for the desks to sign in
LONGEST_ROUND = 1800  # seconds, after which the desks stop whatever has become of the run
SERVER = ("max_connections=250", "shared_buffers=512MB")
SEARCH, OPEN, PAY, REFRESH = "Search", "Open an account", "Take a payment", "Refresh an account"


class Clerk:
    def __init__(self, desk, accounts, stop, seed):
        self.desk, self.accounts, self.stop = desk, accounts, stop
        self.pick = random.Random(seed)
        self.times = defaultdict(list)
        self.paid = []  # the reference of each payment that the clerk was told went through
        self.shown = self.pick.randrange(len(accounts))

    def work(self):
        watcher = Watcher(self.desk, WATCH_SECONDS)
        time.sleep(self.pick.uniform(0, WATCH_SECONDS))  # real windows do not open in step
        watcher.start()
        ends = time.monotonic() + LONGEST_ROUND
        try:
            self.talk(watcher, self.pick.uniform(0, sum(TALK_SECONDS) / 2))
            while not self.stop.is_set() and time.monotonic() < ends:
                with suppress(ConnectionLost):  # the caller rings again
                    self.take_call()
                self.talk(watcher, self.pick.uniform(*TALK_SECONDS))
        finally:
            watcher.stop.set()
            watcher.join()

    def take_call(self):
        index = self.pick.randrange(len(self.accounts))
        new, key = invented(index), self.accounts[index]
        said = self.pick.choice(
            (new.customer.name, new.premises.address, new.customer.phone, new.number)
        )
        for length in range(1, min(len(said), MOST_KEYS) + 1):
            self.measure(SEARCH, search, said[:length], 51)
            time.sleep(KEY_SECONDS)
        self.measure(OPEN, whole_account, key)
        self.shown = index
        if self.pick.random() < 1 / 3:
            self.take_payment(key)

    def take_payment(self, key):
        """Sent again from the same form until it is answered, as the window tells a clerk to."""
        token, reference = new_token(), f"{self.desk.clerk} {self.pick.getrandbits(24):x}"
        gives_up = time.monotonic() + PATIENCE
        while True:
            try:
                self.measure(PAY, pay, key, Decimal(20), "check", reference, None, token)
                return self.paid.append(reference)
            except (ConnectionLost, Busy):
                if time.monotonic() > gives_up:
                    raise
                time.sleep(0.5)

    def talk(self, watcher, seconds):
        ends = time.monotonic() + seconds
        while time.monotonic() < ends and not self.stop.is_set():
            if watcher.news.wait(0.5) and watcher.take() & {ANY, number(self.shown)}:
                with suppress(ConnectionLost):
                    self.measure(REFRESH, whole_account, self.accounts[self.shown])

    def measure(self, name, action, *arguments):
        self.times[name].append(1000 * timed(lambda: action(self.desk, *arguments)))


def share(*signals):
    global SEATED, STOP
    SEATED, STOP = signals


def some_desks(urls, accounts, month):
    """One process's desks, each on a thread."""

    def one(url):
        with open_desk(url, clock=StoppedClock(month.last)) as desk:
            clerk = Clerk(desk, accounts, STOP, f"{desk.clerk} {time.time_ns()}")
            whole_account(desk, accounts[0])  # a window has its tariff loaded before any call
            SEATED.wait(PATIENCE)
            clerk.work()
            return clerk.times, clerk.paid

    with ThreadPoolExecutor(len(urls)) as threads:
        return list(threads.map(one, urls))


def with_desks(urls, accounts, month, work):
    """Take calls for as long as `work` lasts. Gives its seconds, the times and the payments."""
    context = multiprocessing.get_context("spawn")
    seated, stop = context.Barrier(len(urls) + 1), context.Event()
    groups = [urls[at : at + DESKS_A_PROCESS] for at in range(0, len(urls), DESKS_A_PROCESS)]
    with ProcessPoolExecutor(len(groups), context, share, (seated, stop)) as pool:
        working = [pool.submit(some_desks, group, accounts, month) for group in groups]
        try:
            seated.wait(PATIENCE)
            seconds = timed(work)
        except BrokenBarrierError:
            for group in working:
                if not isinstance(group.exception(), BrokenBarrierError):
                    group.result()  # raises whatever kept a desk from signing in
            raise
        finally:
            stop.set()
        times, paid = defaultdict(list), []
        for its_times, its_paid in (desk for group in working for desk in group.result()):
            paid += its_paid
            for name, samples in its_times.items():
                times[name] += samples
    return seconds, times, paid


def read_meters(desk, accounts, elapsed):
    desk.clock.set(START.plus(elapsed).last)
    for at in range(0, len(accounts), CHUNK):
        reads = ((key, *read_of(i, elapsed)) for i, key in enumerate(accounts[at : at + CHUNK], at))
        add_reads(desk, [NewRead(key, day, Decimal(read)) for key, day, read in reads])


def post(desk, month, progress=lambda *_: None):
    issued = month.first.replace(day=CYCLES + 1)
    post_run(desk, billing_for(desk, month, issued), progress)


def post_through_a_crash(server, desk, month):
    """The server dies without warning while the run is at work, and the run is started again."""
    with ThreadPoolExecutor(1) as thread:
        crashes = []

        def crash_halfway(done, total, _text):
            if not crashes and total and done >= total / 2:
                crashes.append(thread.submit(server.stop, "immediate"))

        try:
            post(desk, month, crash_halfway)
        except Refusal:
            if not crashes:
                raise
            crashes[0].result()
        else:
            sys.exit("The run ended before the server could be stopped. Use more accounts.")
    billed = "SELECT count(*) FROM bills WHERE month = ?"
    time.sleep(5)  # long enough for some desks to meet it
    server.start()
    with desk.twin() as again:
        print(f"The server crashed with {again.db.value(billed, [month]):,} bills posted.")
        post(again, month)


def show(title, times, most=None):
    print(f"\n{title}")
    met = True
    for name in (SEARCH, OPEN, PAY, REFRESH):
        target = most if name in (SEARCH, OPEN) else None
        if not (samples := times[name]):
            print(f"  {name}: none was made. Use more accounts or seconds.")
            met = met and not target
            continue
        about = f"{len(samples):,}, median {percentile(samples, 50):.0f}, worst {max(samples):,.0f}"
        met &= report(f"  {name}, 95th ({about})", percentile(samples, 95), "ms", target)
    return met


def faults(desk, accounts, months, paid):
    found = check(desk)
    for month in months:
        billed = desk.db.column("SELECT account_id FROM bills WHERE month = ?", [month])
        if sorted(billed) != sorted(accounts):
            found.append(f"{month} has {len(billed):,} bills for {len(accounts):,} accounts.")
    posted = desk.db.column(
        "SELECT reference FROM entries WHERE kind = 'payment' AND clerk <> ?", [desk.clerk]
    )
    if Counter(posted) != Counter(paid):
        found.append(f"The clerks took {len(paid):,} payments, and {len(posted):,} are posted.")
    return found


def demonstrate(server, options):
    server.run_sql(
        f"CREATE ROLE owner LOGIN CREATEROLE PASSWORD '{PASSWORD}'",
        "CREATE DATABASE gas OWNER owner",
    )
    names = [f"clerk{n}" for n in range(1, options.desks + 1)]
    urls = [server.url("gas", name) for name in names]
    first, second = (START.plus(options.months + n) for n in (1, 2))
    with open_desk(server.url("gas", "owner")) as desk:
        accounts = build(desk, options.accounts, options.months)
        set_up(desk, options.months + 1)
        for name in names:
            add_user(desk, name, "clerk", PASSWORD)
        read_meters(desk, accounts, options.months + 1)
        # As on a server that has been in use: its statistics are fresh and the load is on disk.
        server.run_sql("VACUUM ANALYZE", "CHECKPOINT", database="gas")

        _, quiet, paid = with_desks(urls, accounts, first, lambda: time.sleep(options.seconds))
        show(f"Baseline: no run, {options.seconds:g} s", quiet)
        seconds, busy, more = with_desks(urls, accounts, first, lambda: post(desk, first))
        met = show(f"While a run posts {len(accounts):,} bills, {seconds:.0f} s", busy, TARGET_MS)
        print()
        read_meters(desk, accounts, options.months + 2)
        *_, last = with_desks(
            urls, accounts, second, lambda: post_through_a_crash(server, desk, second)
        )
        paid += more + last
        with desk.twin() as afresh:
            found = faults(afresh, accounts, (first, second), paid)
    sound = (
        f"`check` is clean. Each account has one bill a run. {len(paid):,} payments posted once."
    )
    print("\n".join(found) or sound)
    return met and not found


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--accounts", type=int, default=100_000)
    parser.add_argument("--months", type=int, default=3, help="of history before the runs")
    parser.add_argument("--desks", type=int, default=50)
    parser.add_argument("--seconds", type=float, default=60, help="of the baseline")
    options = parser.parse_args()
    if not 1 <= options.desks <= MOST_DESKS or not 0 < options.seconds <= LONGEST_ROUND:
        parser.error(f"use 1 to {MOST_DESKS} desks, and up to {LONGEST_ROUND} seconds")
    print(machine())
    print(
        f"{options.desks} desks, {options.accounts:,} accounts, {options.months} months of history"
    )
    with scratch_home():
        try:
            server = ThrowawayServer(SERVER)
        except NoServer as reason:
            sys.exit(str(reason))
        try:
            sys.exit(0 if demonstrate(server, options) else 1)
        finally:
            server.remove()


if __name__ == "__main__":
    main()
