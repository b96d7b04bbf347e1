"""The form for each kind of tariff entry. Each adds its fields and gives a function to read them.

What a form does not show of an old entry is kept as it was.
"""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.gui.screens.tariffs.parts import (
    ListField,
    RowsField,
    as_key,
    fill,
    months_field,
    values,
)
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import (
    AmountField,
    CheckField,
    DateField,
    Field,
    NumberField,
    PercentField,
    TextField,
    WholeField,
)
from cs_desk.gui.widgets.form import Form
from cs_desk.tariffs.lookup import RateBook
from cs_desk.tariffs.model import (
    Band,
    Block,
    DepositTerms,
    Percent,
    Rider,
    Schedule,
    Scoped,
    Season,
    ServiceCharge,
    Tax,
)

S = TypeVar("S", bound=Struct)
Values = dict[str, Any]
_WAYS = {"price": "One price", "blocks": "Blocks", "bands": "Bands of monthly use"}
_TERMS = {
    "flat": "A fixed amount",
    "cost": "The actual cost",
    "plus-cost": "The amount plus any cost",
    "greater-of-cost": "The greater of the amount and cost",
    "hourly": "The amount an hour",
    "per-year": "The amount a calendar year",
    "footage": "The cost beyond free feet",
}
_WHERE = {
    "everywhere": "Everywhere",
    "cities": "In cities",
    "cities-or-non-residential": "In cities, and non-residential anywhere",
}


def _rows(form: Form, old: object, *rows: list[Field[Any]]) -> list[Field[Any]]:
    fields = [field for row in rows for field in form.row(*row).fields]
    if old is not None:
        fill(fields, old)
    return fields


def _made(kind: type[S], old: S | None, given: Values) -> S:
    return replace(old, **given) if old else kind(**given)


def _titles() -> list[Field[Any]]:
    return [TextField("title", "Title"), TextField("title_es", "In Spanish", optional=True)]


def _keyed(old: Rider | Tax | ServiceCharge | None, given: Values) -> Values:
    """A new entry's key comes from its title, as scripts and monthly figures will name it."""
    return given if old else {**given, "key": as_key(given["title"])[:40]}


def scope_form(form: Form, book: RateBook, old: Scoped | None, first: date) -> Callable[[], Values]:
    def area(name: str) -> str:
        return book.area(name).name

    sheet = old.sheet if old else ""
    hint = f"The schedule's tariff, {sheet}" if sheet else "RRC tariff number and sheet"
    source = TextField("source", "Source", placeholder=hint, optional=bool(sheet))
    areas = ListField("areas", "Areas", area, "All areas")
    fields = _rows(
        form,
        old,
        [
            DateField("effective", "First day"),
            DateField("until", "Last day, if any", optional=True),
        ],
        [source],
        [areas, ListField("classes", "Classes", as_key, "All classes")],
    )
    fields[0].set(first)
    if old:
        source.set(old.source if sheet else book.source(old))
        areas.set(tuple(sorted(book.area_names(old))) if old.areas else ())
        if old.until and old.until < first:
            fields[1].set(None)
    listed = areas.value()

    def read() -> Values:
        given = values(fields)
        return {**given, "areas": old.areas} if old and given["areas"] == listed else given

    return read


def schedule_form(form: Form, unit: str, old: Schedule | None) -> Callable[[Values], Schedule]:
    def price(suffix: str = "", label: str = "", optional: bool = False) -> Field[Decimal]:
        return NumberField(f"unit_price{suffix}", _named(label, f"$ per {unit}"), optional=optional)

    def monthly(suffix: str = "", label: str = "", optional: bool = False) -> Field[Decimal]:
        key = f"customer_charge{suffix}"
        return AmountField(key, _named(label, "monthly charge"), optional=optional)

    def up_to(suffix: str, label: str) -> Field[Decimal]:
        return NumberField(f"up_to{suffix}", f"{label} up to", optional=True, placeholder="No top")

    names = _rows(form, old, [TextField("code", "Code", 20), *_titles()])
    way = ChoiceField("way", "Use is priced by", _WAYS)
    charge, single = monthly(), price()
    least = AmountField("minimum_bill", "Minimum bill", optional=True)
    form.row(way, charge, single, least)
    blocks = RowsField(form, "block", Block, lambda s, n: [up_to(s, n), price(s, n)])
    bands = RowsField(
        form,
        "band",
        Band,
        lambda s, n: [
            NumberField(f"over{s}", f"{n} over"),
            up_to(s, n),
            monthly(s, n),
            price(s, n),
        ],
    )
    seasons = RowsField(
        form,
        "season",
        Season,
        lambda s, n: [
            months_field(f"months{s}", f"{n} months", "6, 7, 8"),
            monthly(s, n, optional=True),
            price(s, n, optional=True),
        ],
    )
    if old:
        fill([charge, single, least], old)
        way.set("bands" if old.bands else "blocks" if old.blocks else "price")
        for block in old.blocks:
            blocks.add(block)
        for band in old.bands:
            bands.add(band)
        for season in old.seasons:
            seasons.add(season)

    def show_way() -> None:
        chosen = way.peek()
        single.setHidden(chosen != "price")
        blocks.group.setHidden(chosen != "blocks")
        bands.group.setHidden(chosen != "bands")
        for part in (charge, seasons.group):
            part.setHidden(chosen == "bands")

    def read(scope: Values) -> Schedule:
        chosen = way.value()
        prices = {
            "customer_charge": None if chosen == "bands" else charge.value(),
            "unit_price": single.value() if chosen == "price" else None,
            "blocks": blocks.values() if chosen == "blocks" else (),
            "bands": bands.values() if chosen == "bands" else (),
            "seasons": () if chosen == "bands" else seasons.values(),
        }
        if chosen != "price" and not prices[chosen]:
            raise Refusal(f"Add the {chosen}, or choose one price.", "way")
        return _made(Schedule, old, {**scope, **values([*names, least]), **prices})

    form.changed.connect(show_way)  # first in line, so that the preview sees the right fields
    show_way()
    return read


def _named(row: str, what: str) -> str:
    return f"{row} {what}" if row else what[0].upper() + what[1:]


def rider_form(form: Form, unit: str, old: Rider | None) -> Callable[[Values], Rider]:
    hint = "Leave the rate blank for one that is entered under Monthly figures."
    fields = _rows(
        form,
        old,
        _titles(),
        [
            NumberField("rate", "Rate, $", signed=True, optional=True, hint=hint),
            ChoiceField("per", "Charged", {"unit": f"Per {unit}", "bill": "Per bill, untaxed"}),
            ChoiceField(
                "holds", "A figure lasts", {"month": "One month", "onward": "Until changed"}
            ),
        ],
        [
            months_field("months", "Billing months", "All year"),
            DateField("review_after", "Warn after", optional=True),
            AmountField("recovers", "Balance to recover", optional=True),
        ],
        [
            CheckField("optional", "Billed only when a figure is entered"),
            CheckField("exempts_state_agencies", "Not for state agencies"),
        ],
    )
    return lambda scope: _made(Rider, old, _keyed(old, {**scope, **values(fields)}))


def tax_form(form: Form, book: RateBook, old: Tax | None) -> Callable[[Values], Tax]:
    hint = (
        "Leave the rate blank for one that differs by place and is entered under Monthly figures."
    )
    earlier = dict.fromkeys(["charges", *(tax.key for tax in book.tariff.taxes)])
    base = ListField("base", "Taken on", as_key, "charges", f"Any of: {', '.join(earlier)}.")
    fields = _rows(
        form,
        old,
        _titles(),
        [
            PercentField("rate", "Rate", optional=True, hint=hint),
            ChoiceField("where", "Levied", _WHERE),
        ],
        [base, ListField("excludes", "Less these riders", as_key, "None")],
        [
            CheckField("by_class", "The rate differs by class"),
            CheckField("exemptible", "Not for tax-exempt accounts"),
        ],
    )
    if not old:
        base.set(("charges",))

    def read(scope: Values) -> Tax:
        given = {**scope, **values(fields)}
        given["rate"] = None if given["rate"] is None else Percent(given["rate"])
        return _made(Tax, old, _keyed(old, given))

    return read


def charge_form(form: Form, old: ServiceCharge | None) -> Callable[[], ServiceCharge]:
    fields = _rows(
        form,
        old,
        [TextField("number", "Filed number", 20), *_titles()],
        [
            ChoiceField("terms", "Priced as", _TERMS),
            AmountField("amount", "Amount", optional=True),
            NumberField("free_feet", "Free feet", optional=True),
        ],
        [
            ListField("classes#charge", "Only for classes", as_key, "All classes"),
            ListField("exceptions", "No charge for", as_key, "Such as outage"),
            WholeField("free_unless_within_years", "Free once in (years)", 1, 50, optional=True),
        ],
    )
    if not old:
        hint = "The desk itself adds connect, returned-check and meter-test by these keys."
        key = form.add(
            TextField("key", "Key", 40, optional=True, placeholder="From the title", hint=hint)
        )

    def read() -> ServiceCharge:
        given = _keyed(old, values(fields))
        if not old and key.value():
            given["key"] = as_key(key.value())
        return _made(ServiceCharge, old, given)

    return read


def deposit_form(
    form: Form, unit: str, old: DepositTerms | None
) -> Callable[[Values], DepositTerms]:
    fields = _rows(
        form,
        old,
        [
            AmountField("amount", "Amount", optional=True),
            WholeField("added_due_days", "Days to pay an added deposit", 1, 365, optional=True),
        ],
        [
            NumberField("large_from", f"Large from, {unit} a month", optional=True),
            NumberField("large_multiple", "Large: times highest bill", optional=True),
            NumberField("tampering_multiple", "Tampering: times highest bill", optional=True),
        ],
        [CheckField("capped", "At most one-sixth of annual billings for non-residential too")],
        [CheckField("tampering_paid_first", "No reconnection until tampering is paid for")],
    )
    return lambda scope: _made(DepositTerms, old, {**scope, **values(fields)})
