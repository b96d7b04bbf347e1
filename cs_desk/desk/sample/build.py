"""Making the demo's database, whole or not at all."""

import shutil
import time
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec.structs import replace

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.creating import create_accounts
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.desk import Desk, seat
from cs_desk.desk.ledger.money import adjust
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.rates.tariff_revisions import load_shipped
from cs_desk.desk.sample.examples import add_examples, with_deposit
from cs_desk.desk.sample.town import CYCLES, MONTHS, Household, Ingredients, Town, ingredients
from cs_desk.desk.settings import save_settings
from cs_desk.desk.todo import yearly
from cs_desk.desk.worksheets.interruptions import record_interruption
from cs_desk.rules.interruptions import Interruption
from cs_desk.store import stamps
from cs_desk.store.upkeep.upgrading import open_database
from cs_desk.tariffs.figures import Figure

ACCOUNTS = 300
MONTHS_AHEAD = 3  # of figures, so that the demo can still bill when it is opened again
_SOURCE = "Sample figure, invented"
_SCRATCH = ".demo-in-making-"
_ABANDONED_SECONDS = 3600


def build_sample(path: Path, today: date, accounts: int = ACCOUNTS) -> None:
    """Made beside `path` and moved there when whole. The same day gives the same books."""
    stock = ingredients()
    today = max(today, stock.earliest)
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        _clear_abandoned(path.parent)
        with TemporaryDirectory(dir=path.parent, prefix=_SCRATCH) as folder:
            scratch, clock = Path(folder) / path.name, StoppedClock(today)
            with seat(open_database(scratch), clock, "sample") as desk, desk.db.transaction():
                stamps.mark_demo(desk.db)
                desk.demo = True
                load_shipped(desk)
                _fill(desk, Town(desk, clock, today, stock), accounts)
            if not path.exists():  # or another desk made it meanwhile, and may be using it
                scratch.replace(path)
    except OSError as error:
        raise Refusal(
            f"Cannot make the demo in {path.parent}: {error.strerror}. Check the folder."
        ) from None


def _clear_abandoned(folder: Path) -> None:
    for left in folder.glob(f"{_SCRATCH}*"):
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _ABANDONED_SECONDS:
                shutil.rmtree(left)


def _fill(desk: Desk, town: Town, accounts: int) -> None:
    town.on(town.first_day, lambda: _set_up(desk, town))
    add_examples(town)
    while len(town.households) < accounts:
        _add_neighbor(town)
    for home in town.households:
        home.register = int(home.new.start_read)
    for cycle in CYCLES:
        homes = [h for h in town.households if h.new.terms.cycle == cycle and not h.arrives_later]
        town.on(town.read_day(cycle, MONTHS), partial(_bring_in, town, homes))
    town.on(town.today - timedelta(45), lambda: _offer_discount(desk))
    for year in (town.today.year - 1, town.today.year):
        town.on(
            date(year, 10, 31), lambda: yearly.mark_given(desk, "weather-rule", "With the bills")
        )
    town.on(town.today, lambda: _outage(desk, town.stock))
    town.on(town.today, lambda: _ask_for_credit(desk, town.households[0]))
    town.live()


def _set_up(desk: Desk, town: Town) -> None:
    stock, base = town.stock, desk.settings()
    areas = [area for area, _, _ in stock.places]
    served = (*areas, stock.unpriced_area)
    chosen = replace(base, utility=stock.utility, letterhead=stock.letterhead, areas=served)
    save_settings(desk, chosen, base)
    months = [Month.of(town.first_day).plus(n) for n in range(MONTHS + MONTHS_AHEAD + 2)]
    first = months[0].first
    figures = [
        Figure(key, Decimal(values[month.month - 1]), month.first)
        for key, values in stock.monthly.items()
        for month in months
        if values[month.month - 1]
    ]
    figures += [Figure(key, value, first) for key, value in stock.standing.items()]
    book = desk.pricer().book
    for area in areas:
        levied = {tax.key for each in book.classes for tax in book.taxes(area, each, first)}
        figures += [
            Figure(k, rate, first, area) for k, rate in stock.by_area.items() if k in levied
        ]
    figures += [
        Figure(key, value, date(year, 1, 1))
        for key, value in stock.yearly.items()
        for year in sorted({month.year for month in months})
    ]
    set_figures(desk, stock.utility, [replace(figure, source=_SOURCE) for figure in figures])


def _add_neighbor(town: Town) -> None:
    chance, stock = town.chance, town.stock
    surname, shop = chance.choice(stock.last_names), chance.random() < 0.07
    name = f"{chance.choice(stock.first_names)} {surname}"
    [place] = chance.choices(stock.places, [weight for _, _, weight in stock.places])
    cycle = chance.choice(list(CYCLES))
    if shop:
        name = f"{surname} {chance.choice(stock.trades)}"
        home = town.add(name, cycle, place[:2], size=chance.randint(250, 600))
        home.new = replace(home.new, terms=replace(home.new.terms, customer_class="commercial"))
    else:
        home = town.add(name, cycle, place[:2])
    if chance.random() < 0.15:
        home.new = replace(home.new, customer=replace(home.new.customer, language="es"))
    if chance.random() < 0.12:
        with_deposit(home, Decimal(250 if shop else 75))
    if chance.random() < 0.1:
        home.pays_after = 20
    if chance.random() < 0.04:
        home.unpaid = {0}


def _bring_in(town: Town, homes: list[Household]) -> None:
    wanted = [replace(home.new, past_use=town.past_use(home)) for home in homes]
    with town.desk.action("accounts brought in", detail=f"{len(homes)} invented accounts"):
        for home, made in zip(homes, create_accounts(town.desk, wanted), strict=True):
            if not isinstance(made, int):
                raise Refusal(f"The demo's account {home.new.number} was refused: {made}")
            home.id = made


def _offer_discount(desk: Desk) -> None:
    base = desk.settings()
    save_settings(desk, replace(base, prompt_discount=True), base)


def _ask_for_credit(desk: Desk, home: Household) -> None:
    base = desk.settings()
    save_settings(desk, replace(base, credit_limit=Decimal(100)), base)
    desk.role = "clerk"
    adjust(desk, home.id, Decimal(-150), "Gas lost to a leak at our meter (invented)")
    desk.role = "supervisor"


def _outage(desk: Desk, stock: Ingredients) -> None:
    began = desk.now() - timedelta(hours=20)
    outage = Interruption(
        began=began,
        ended=began + timedelta(hours=6),
        location=f"{stock.streets[0]}, {stock.places[0][0]}",
        cause="A contractor cut a main (invented)",
        customers=420,
        major=True,
        remedy="Main repaired, and the line marked again",
    )
    record_interruption(desk, outage)
