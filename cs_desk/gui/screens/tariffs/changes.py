"""The dialogs that change a tariff. Each shows what it will do, then saves a new revision."""

from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Literal, TypeVar

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import long_date, say
from cs_desk.desk.rates.tariff_revisions import current_revision
from cs_desk.desk.rates.tariff_upkeep import TariffReview, change_tariff, review_tariff
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.tariffs import entry_forms
from cs_desk.gui.screens.tariffs.affected import offer_rebills
from cs_desk.gui.screens.tariffs.parts import ListField, as_key
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog
from cs_desk.gui.widgets.fields import CheckField, DateField, LinesField, TextField
from cs_desk.gui.widgets.form import Form
from cs_desk.tariffs import editing
from cs_desk.tariffs.lookup import USUAL_CLASSES, RateBook
from cs_desk.tariffs.model import (
    GAS_COST,
    Area,
    ChargeList,
    DepositTerms,
    Reading,
    Rider,
    Schedule,
    Scoped,
    Tariff,
    Tax,
)
from cs_desk.tariffs.price_list import PriceItem
from cs_desk.tariffs.reader import FORMAT, read_tariff

KINDS: dict[type[Scoped], str] = {
    Schedule: "rate schedule",
    Rider: "rider",
    Tax: "tax",
    ChargeList: "service charge",
    DepositTerms: "deposit",
}
_Entry = TypeVar("_Entry", bound=Scoped)
_UNITS: tuple[Literal["Ccf", "Mcf"], ...] = ("Ccf", "Mcf")
_VERSION_BY: dict[Literal["issue-date", "closing-read", "days"], str] = {
    "issue-date": "The bill's issue date",
    "closing-read": "The closing read's date",
    "days": "Prorating by days",
}
_KEPT = "The rates on file stay there for earlier days, and posted bills do not change."


def entry_builder(
    form: Form, book: RateBook, kind: type[Scoped], item: PriceItem | None, first: date
) -> Callable[[], Tariff]:
    """Fill `form` for a new entry, or for a new version of `item`. Gives the tariff with it."""
    old, tariff = item.entry if item else None, book.tariff
    scope = entry_forms.scope_form(form, book, old, first)
    read: Callable[[entry_forms.Values], Scoped]
    if kind is Schedule:
        read = entry_forms.schedule_form(form, tariff.unit, _as(Schedule, old))
    elif kind is Rider:
        read = entry_forms.rider_form(form, tariff.unit, _as(Rider, old))
    elif kind is Tax:
        read = entry_forms.tax_form(form, book, _as(Tax, old))
    elif kind is DepositTerms:
        read = entry_forms.deposit_form(form, tariff.unit, _as(DepositTerms, old))
    else:
        was = item.charge if item else None
        charge = entry_forms.charge_form(form, was)
        listed = _as(ChargeList, old) or ChargeList(title="Service charges", charges=())

        def read(given: entry_forms.Values) -> Scoped:
            return replace(editing.with_charge(listed, was, charge()), **given)

    if old:
        return lambda: editing.supersede(tariff, old, read(scope()))
    return lambda: editing.add_entry(tariff, read(scope()))


def _as(kind: type[_Entry], entry: Scoped | None) -> _Entry | None:
    return entry if isinstance(entry, kind) else None


class TariffChanges:
    """`saved` hears the key of each utility whose tariff was saved."""

    def __init__(self, shell: Shell, parent: QWidget, saved: Callable[[str], object]) -> None:
        self._shell, self._desk, self._parent, self._saved = shell, shell.desk, parent, saved

    def entry(self, book: RateBook, kind: type[Scoped], item: PriceItem | None = None) -> None:
        """For a charge, an `item` with no `charge` names the list to add it to."""
        changing = item and (kind is not ChargeList or item.charge)
        title = f"New version of {item.title}" if item and changing else f"Add a {KINDS[kind]}"
        dialog = self._dialog(title, _KEPT if changing else "")
        first = Month.of(self._desk.today()).plus(1).first
        self._start(
            dialog, book.tariff.utility, entry_builder(dialog.form, book, kind, item, first)
        )

    def end(self, book: RateBook, item: PriceItem) -> None:
        dialog = self._dialog(f"End {item.title}")
        last = dialog.form.add(DateField("until", "Last day in force"))
        mistake = dialog.form.add(CheckField("mistake", "It was entered by mistake: take it out"))
        dialog.form.changed.connect(lambda: last.setEnabled(not mistake.value()))

        def build() -> Tariff:
            day = None if mistake.value() else last.value()
            if isinstance(item.entry, ChargeList) and item.charge:
                return editing.end_charge(book.tariff, item.entry, item.charge, day)
            if day is None:
                return editing.withdraw(book.tariff, item.entry)
            return editing.end_entry(book.tariff, item.entry, day)

        self._start(dialog, book.tariff.utility, build)

    def area(self, book: RateBook) -> None:
        dialog = self._dialog("Add an area")
        form, tariff = dialog.form, book.tariff
        name = TextField("name", "Name", 80, placeholder="A city, or a county as Harris County")
        zones = sorted({area.zone for area in tariff.areas if area.zone})
        zone = ChoiceField("zone", "Weather zone", zones)
        like = ChoiceField("like", "Same rates as", [a.name for a in tariff.areas], optional=True)
        first, city = (
            DateField("first", "First day served"),
            CheckField("city", "Inside city limits"),
        )
        form.row(name, city)
        form.row(like, zone, first)
        zone.setHidden(not zones)
        first.set(self._desk.today())

        def build() -> Tariff:
            area = Area(name=name.value(), incorporated=city.value(), zone=zone.peek() or "")
            return editing.add_area(tariff, area, like.maybe() or "", first.value())

        self._start(dialog, tariff.utility, build)

    def reading(self, book: RateBook, old: Reading | None) -> None:
        intro = "A reading records a choice. To change what is billed, add a new version too."
        dialog = self._dialog("Change a reading" if old else "Add a reading", intro)
        text = dialog.form.add(LinesField("text", "Reading", 5, optional=old is not None))
        text.set(old.text if old else "")
        tariff = book.tariff
        self._start(
            dialog, tariff.utility, lambda: editing.change_reading(tariff, old, text.value())
        )

    def utility(self) -> None:
        intro = (
            "Start with its areas and one schedule. Add other schedules, taxes and charges next."
        )
        dialog = self._dialog("Add a utility", intro)
        form = dialog.form
        name, source = TextField("name", "Utility name"), TextField("source", "RRC tariff")
        first, unit = DateField("effective", "First day"), ChoiceField("unit", "Bills in", _UNITS)
        by = ChoiceField("version_by", "A rate change goes by", _VERSION_BY)
        cities = ListField("cities", "Cities served", str, "Apart with commas")
        counties = ListField("counties", "Unincorporated areas", str, "Such as Harris County")
        classes = ListField("classes", "Classes on this schedule", as_key, "All classes")
        gas = CheckField("gas", "Bills a monthly gas cost")
        form.row(name, source)
        form.row(first, unit, by)
        form.row(cities, counties)
        form.row(classes, gas)
        classes.set(USUAL_CLASSES[:1])
        gas.set(True)
        form.section("First rate schedule")
        schedule = entry_forms.schedule_form(form, "unit", None)
        form.aliases["utility"] = "name"

        def build() -> Tariff:
            if not (cities.value() or counties.value()):
                raise Refusal("Name at least one city or area.", "cities")
            if (key := as_key(name.value())[:40]) in self._desk.utilities():
                raise Refusal("That utility is already on file. Choose it in the list.", "name")
            cost = Rider(key=GAS_COST, title="Gas cost", title_es=say("es", "lines.gas_cost"))
            return Tariff(
                format=FORMAT,
                utility=key,
                name=name.value(),
                source=source.value(),
                effective=first.value(),
                unit=unit.value(),
                version_by=by.value(),
                areas=(
                    *(Area(name=city, incorporated=True) for city in cities.value()),
                    *(Area(name=county, incorporated=False) for county in counties.value()),
                ),
                schedules=(schedule({"classes": classes.value()}),),
                riders=(cost,) if gas.value() else (),
            )

        self._start(dialog, "", build)

    def file(self, path: Path) -> None:
        self.whole(f"Import {path.name}", read_tariff(path))

    def whole(self, title: str, tariff: Tariff) -> None:
        known = tariff.utility in self._desk.utilities()
        intro = f"This {'replaces the tariff of' if known else 'adds the utility'} {tariff.name}."
        self._start(self._dialog(title, intro), tariff.utility, lambda: tariff)

    def _dialog(self, title: str, intro: str = "") -> ActionDialog:
        dialog = ActionDialog(self._parent, title, "Save", intro)
        dialog.resize(760, dialog.height())
        return dialog

    def _start(self, dialog: ActionDialog, utility: str, build: Callable[[], Tariff]) -> None:
        desk, base = self._desk, current_revision(self._desk, utility)
        checked = dialog.form.add(
            CheckField("checked", "I checked these prices against the filing")
        )
        checked.hide()

        def preview() -> list[str]:
            review = review_tariff(desk, build())
            checked.setVisible(bool(review.doubts))
            lines = [f"Check: {doubt}" for doubt in review.doubts]
            lines.append("Saves a new revision of the tariff. The one before stays on file.")
            if review.since and review.since <= desk.today():
                lines.append(
                    f"Then lists any posted bills since {long_date(review.since)} to rebill."
                )
            return lines

        def save() -> tuple[str, TariffReview]:
            tariff = build()
            note = dialog.windowTitle()[:200]
            return tariff.utility, change_tariff(desk, tariff, base, note, checked.value())

        def then(result: tuple[str, TariffReview]) -> None:
            self._shell.toast("The tariff is saved.")
            self._saved(result[0])
            if result[1].since:
                offer_rebills(self._shell, self._parent, result[1].since)

        dialog.start(save, preview, then)
