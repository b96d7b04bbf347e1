"""Changing a tariff safely, and what a change does to real accounts and posted bills."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal
from itertools import groupby
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.dates import Month, add_months
from cs_desk.basics.errors import Refusal, Refusals
from cs_desk.basics.files import write_bytes
from cs_desk.basics.language import long_date
from cs_desk.basics.money import round_cents
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Column, Report, Table
from cs_desk.billing.rate_comparison import MonthOfUse, effects
from cs_desk.desk.billing.rebilling import rebill
from cs_desk.desk.billing.statements import posted_bills
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.tariff_revisions import current_revision, save_tariff
from cs_desk.store import rate_use
from cs_desk.tariffs.checks import problems
from cs_desk.tariffs.editing import changed_from
from cs_desk.tariffs.lookup import RateBook, class_title
from cs_desk.tariffs.model import Tariff
from cs_desk.tariffs.slips import tariff_doubts
from cs_desk.tariffs.writer import tariff_toml

_CHUNK = 1000


class TariffReview(Struct, frozen=True):
    """What saving a tariff would mean."""

    doubts: list[str]
    since: date | None  # posted bills from this day on may be priced differently


class AffectedBill(Struct, frozen=True):
    id: int
    account_id: int
    account: str
    month: Month
    before: Decimal
    after: Decimal | None
    problem: str = ""  # why it cannot be priced now

    @property
    def change(self) -> Decimal | None:
        return None if self.after is None else self.after - self.before


def review_tariff(desk: Desk, tariff: Tariff) -> TariffReview:
    """Refuses what cannot be saved, with every cause."""
    if found := problems(tariff):
        raise Refusals(found)
    old = desk.tariff(tariff.utility) if tariff.utility in desk.utilities() else None
    ours = old is not None and tariff.utility == desk.settings().utility
    return TariffReview(
        tariff_doubts(tariff, old), changed_from(old, tariff) if old and ours else None
    )


def change_tariff(
    desk: Desk, tariff: Tariff, base: int | None, note: str = "", checked: bool = False
) -> TariffReview:
    """Save a new revision. The one before stays on file with the bills that were priced on it."""
    with desk.action("tariff change", needs="supervisor") as action:
        action.skip()  # saving leaves the audit row
        review = review_tariff(desk, tariff)
        if review.doubts and not checked:
            remedy = "Correct this, or confirm that it is right."
            raise Refusal("\n".join([*review.doubts, remedy]), "checked")
        if review.since:
            _keeps_accounts(desk, tariff)
        save_tariff(desk, tariff, base, note)
    return review


def import_tariff(desk: Desk, tariff: Tariff, note: str, checked: bool = False) -> TariffReview:
    return change_tariff(desk, tariff, current_revision(desk, tariff.utility), note, checked)


def export_tariff(tariff: Tariff, path: Path) -> None:
    write_bytes(path, tariff_toml(tariff).encode())


def _keeps_accounts(desk: Desk, tariff: Tariff) -> None:
    in_use, book = rate_use.areas_and_classes(desk.db), RateBook(tariff)
    if in_use and tariff.unit != desk.tariff().unit:
        raise Refusal(
            f"Accounts keep their use in {desk.tariff().unit}. Write the prices in that unit."
        )
    areas = {area.name for area in tariff.areas}
    for area, customer_class in in_use:
        if area not in areas or customer_class not in book.classes:
            raise Refusal(
                f"Open {class_title(customer_class).lower()} accounts are in {area}, which this "
                "tariff leaves out. Keep that area and class under the same names."
            )


def billed_since(desk: Desk, since: date) -> bool:
    return bool(rate_use.standing_bills(desk.db, since, 1))


def affected_bills(desk: Desk, since: date, progress: Progress | None = None) -> list[AffectedBill]:
    """Standing bills from `since` on that today's tariff and figures price differently."""
    found = []
    pricer, ids = desk.pricer(), rate_use.standing_bills(desk.db, since)
    for done in range(0, len(ids), _CHUNK):
        if progress:
            progress(done, len(ids), "Repricing posted bills")
        differing = {}
        for bill_id, posted in posted_bills(desk, ids[done : done + _CHUNK]).items():
            after, problem = None, ""
            try:
                after = pricer.price(
                    replace(posted.request, version_date=posted.bill.version_date)
                ).total
            except Refusal as refusal:
                problem = refusal.message
            if after != posted.bill.total:
                differing[bill_id] = posted.bill.month, posted.bill.total, after, problem
        for bill_id, account_id, number in rate_use.accounts_of(desk.db, differing):
            found.append(AffectedBill(bill_id, account_id, number, *differing[bill_id]))
    return found


def rebill_affected(
    desk: Desk, bills: Sequence[AffectedBill], reason: str, progress: Progress | None = None
) -> list[str]:
    """Rebill account by account. Gives why each account that was refused was left as it was."""
    desk.require("supervisor", "rebill")
    refused = []
    in_order = sorted(bills, key=lambda bill: (bill.account_id, bill.month))
    accounts = [list(own) for _, own in groupby(in_order, lambda bill: bill.account_id)]
    for done, own in enumerate(accounts):
        if progress:
            progress(done, len(accounts), "Rebilling")
        try:
            rebill(desk, [bill.id for bill in own], reason)
        except Refusal as refusal:
            refused.append(f"Account {own[0].account}: {refusal.message}")
    return refused


def effect_on_accounts(
    desk: Desk, proposed: Tariff, on: date, progress: Progress | None = None
) -> Report:
    """The last twelve months of real use, at today's rates and at `proposed` as of `on`."""
    today = desk.today()

    def watched() -> Iterator[MonthOfUse]:
        for count, use in enumerate(rate_use.months_of_use(desk.db, add_months(today, -12))):
            if progress and count % 5000 == 0:
                progress(0, 0, f"Pricing real use: {count:,} bills")
            yield use

    with desk.db.snapshot():
        found = effects(desk.pricer().book, today, RateBook(proposed), on, watched())
    columns = (
        Column("Area"),
        Column("Class"),
        Column("Accounts", "count", True),
        Column("Today's rates", "money", True),
        Column("Proposed", "money", True),
        Column("Change", "money", True),
        Column("Per bill", "money"),
        Column("Pay more", "count", True),
        Column("Pay less", "count", True),
        Column("Largest rise", "money"),
        Column("Its account"),
    )
    rows = [
        (
            area,
            class_title(customer_class),
            effect.accounts,
            effect.before,
            effect.after,
            effect.after - effect.before,
            round_cents((effect.after - effect.before) / effect.bills),
            effect.paying_more,
            effect.paying_less,
            effect.largest_rise,
            effect.hardest_hit,
        )
        for (area, customer_class), effect in sorted(found.items())
        if not effect.not_priced
    ]
    return Report(
        "Effect of proposed rates",
        (Table(columns, rows),),
        f"{proposed.name} as of {long_date(on)}, on open accounts' use in the last twelve months",
        ("Base bills and fixed riders only: gas cost, weather adjustment and taxes are left out.",),
        tuple(f"{e.accounts:,} left out. {e.not_priced}" for e in found.values() if e.not_priced),
    )
