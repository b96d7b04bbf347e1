"""Invented books of any size for the benchmarks, made month by month through the batch actions."""

import random
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.accounts.model import Customer, Meter, NewAccount, Premises, Terms
from cs_desk.basics.dates import Month
from cs_desk.basics.parties import Letterhead
from cs_desk.desk.accounts.creating import create_accounts
from cs_desk.desk.billing.bills import Posted, post_bills
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.ledger.money import NewPayment, add_payments
from cs_desk.desk.meters.reads import NewRead, add_reads
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.settings import save_settings
from cs_desk.tariffs.figures import Figure

START = Month(2025, 9)  # the first whole month of the latest filed rates
CHUNK = 2000
CYCLES = 20
AREAS = ("Fort Bend County", "Harris County", "Travis County", "Sugar Land", "Conroe", "Celina")
GIVEN = (
    "Ana", "José", "María", "James", "Mary", "Minh", "Linda", "Carlos", "Robert", "Lan", "David",
    "Sofía", "John", "Aisha", "Wei", "Patricia", "Luis", "Susan", "Omar", "Grace", "Andrés",
    "Helen", "Priya", "Samuel", "Rosa", "Thomas", "Inés", "Kevin", "Nora", "Héctor",
)  # fmt: skip
COMMON = (
    "García", "Smith", "Nguyễn", "Martínez", "Johnson", "Peña", "Williams", "Hernández", "O'Brien",
    "Patel",
)  # fmt: skip
SYLLABLES = (
    "al", "ben", "car", "dor", "el", "fen", "gar", "hol", "is", "jen", "kel", "lor", "mon", "nor",
    "os", "pel", "quin", "ros", "sal", "tor",
)  # fmt: skip
STREET_KINDS = ("St", "Ln", "Dr", "Ct", "Trail", "Way")
SEASON = (110, 95, 70, 45, 30, 24, 22, 22, 24, 34, 60, 95)  # Ccf, January to December


def number(index):
    return f"{index:08}"


def invented(index):
    """The same account for the same index, from 0."""
    pick = random.Random(index)

    def word():
        return "".join(pick.choices(SYLLABLES, k=3)).title()

    family = pick.choice(COMMON) if pick.random() < 0.25 else word()
    phone = f"({pick.choice((281, 512, 713, 972))}) 555-{pick.randrange(10_000):04}"
    address = f"{pick.randrange(1, 20_000)} {word()} {pick.choice(STREET_KINDS)}"
    return NewAccount(
        number=number(index),
        customer=Customer(f"{pick.choice(GIVEN)} {family}", phone),
        premises=Premises(address, AREAS[index // 500 % len(AREAS)]),
        terms=Terms(cycle=str(cycle(index)), route=str(index // 250)),
        meter=Meter(f"M{index * 7919 % 10**8:08}", 5),
        started_on=START.first.replace(day=cycle(index)),
        start_read=Decimal(0),
    )


def cycle(index):
    return 1 + index // 250 % CYCLES


def read_of(index, months):
    """The day and the register, that many months after the start."""
    used = sum(SEASON[START.plus(n).month - 1] for n in range(1, months + 1))
    return START.plus(months).first.replace(day=cycle(index)), used * (70 + index % 61) // 100


def set_up(desk, months):
    """Settings, and invented figures for one month more than is built."""
    letterhead = Letterhead("Example Gas", "100 Example Street\nAustin, TX 78701", "512-555-0100")
    base = desk.settings()
    save_settings(desk, replace(base, utility="sienergy", letterhead=letterhead), base)
    figures = [Figure("crr", Decimal("0.11"), START.first)]
    for key, rate in (("franchise", "0.05"), ("gross-receipts", "0.02037"), ("sales-tax", "0.02")):
        figures.append(Figure(key, Decimal(rate), START.first))
    for month in map(START.plus, range(months + 2)):
        figures.append(Figure("gas-cost", Decimal(55 + month.month) / 100, month.first))
        if not 4 < month.month < 10:
            figures.append(Figure("wna", Decimal("-0.0393"), month.first))
    for year in range(START.year, START.plus(months + 1).year + 1):
        figures.append(Figure("deposit-interest", Decimal("0.03"), date(year, 1, 1)))
    set_figures(desk, "sienergy", figures)


def build(desk, accounts, months):
    """Fill an empty desk. Gives the ids by index, and stops the clock in the last month."""
    desk.clock = StoppedClock(START.last)
    set_up(desk, months)
    chunks = [range(at, min(at + CHUNK, accounts)) for at in range(0, accounts, CHUNK)]
    ids = [key for chunk in chunks for key in create_accounts(desk, [*map(invented, chunk)])]
    for elapsed in range(1, months + 1):
        month = START.plus(elapsed)
        issued = month.first.replace(day=CYCLES + 1)
        desk.clock.set(month.last)
        for chunk in chunks:
            with desk.db.transaction():
                reads = ((ids[index], *read_of(index, elapsed)) for index in chunk)
                add_reads(desk, [NewRead(key, day, Decimal(read)) for key, day, read in reads])
                posted = post_bills(desk, [ids[index] for index in chunk], issued, month)
                assert all(isinstance(each, Posted) for each in posted)
                # Each month one account in twenty pays nothing.
                add_payments(
                    desk,
                    [
                        NewPayment(each.account.id, month.last, each.bill.total, method="check")
                        for each in posted
                        if (each.account.id + elapsed) % 20
                    ],
                )
    return ids
