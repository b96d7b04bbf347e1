"""The utility's details and billing options, the same at every desk."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

import msgspec
from msgspec import Struct
from msgspec.structs import asdict, replace

from cs_desk.basics.errors import Refusal, Refusals, blame, quoted
from cs_desk.basics.language import LANGUAGES, Language
from cs_desk.basics.money import dollars
from cs_desk.basics.parties import Letterhead
from cs_desk.basics.typed import check_amount, check_date
from cs_desk.ledger.limits import Limit
from cs_desk.rules.payment_terms import LEAST_DUE_DAYS
from cs_desk.store import settings as stored
from cs_desk.store import stamps

if TYPE_CHECKING:
    from cs_desk.desk.desk import Desk

LONGEST_TERMS = 90  # days to pay
MOST_WINDOW_OFFSET = 36  # points
MOST_ADDRESS_LINES = 4
MOST_LISTED_DAYS = 1000
LONGEST_CITY_OFFICE = 120
_LONGEST = {
    "name": 100,
    "address": 200,
    "phone": 40,
    "emergency_phone": 40,
    "hours": 120,
    "remit_to": 200,
    "website": 100,
}
_LABELS = {
    "remit_to": "payment address",
    "due_days": "days until due",
    "prompt_discount": "prompt-payment discount",
    "prorate": "prorating of short periods",
    "areas": "areas served",
    "write_off_limit": "write-off limit",
    "notice_lapse_days": "days before a notice lapses",
    "cut_off_days": "working days before a cut-off account is closed",
    "write_off_days": "days before a write-off is offered",
}
MOST_DAYS = {"notice_lapse_days": 365, "cut_off_days": 250, "write_off_days": 3650}
# The server's guard reads these fields by name.
LIMITS: dict[Limit, str] = {
    "credit": "credit_limit",
    "refund": "refund_limit",
    "write-off": "write_off_limit",
}


class Settings(Struct, frozen=True, kw_only=True, omit_defaults=True):
    utility: str = ""
    letterhead: Letterhead = Letterhead()
    due_days: int = LEAST_DUE_DAYS
    prompt_discount: bool = False
    prorate: bool = False  # a short first or final period pays part of the monthly charge
    language: Language = "en"  # for a new account
    areas: tuple[str, ...] = ()  # those served; none means all in the tariff
    closed_days: tuple[date, ...] = ()  # the office is closed, though it is no federal holiday
    open_days: tuple[date, ...] = ()  # federal holidays on which the office is open
    notice_lapse_days: int = 60  # after its stated date, a termination notice must be sent again
    cut_off_days: int = 10  # working days with the gas cut off before To do asks for a final bill
    write_off_days: int = 180  # past due on a closed account before To do offers to write it off
    # The most that one clerk may post on one account in one day without a supervisor.
    credit_limit: Decimal | None = None
    refund_limit: Decimal | None = None
    write_off_limit: Decimal | None = None


def read_settings(desk: "Desk") -> Settings:
    saved = stored.latest(desk.db)
    settings = msgspec.json.decode(saved.body, type=Settings) if saved else Settings()
    return _marked(desk, settings)


def save_settings(desk: "Desk", new: Settings, base: Settings) -> Settings:
    """Save an edit of `base`, unless another desk has changed the settings since."""
    desk.require("supervisor", "change the settings")
    with desk.action("settings", needs="supervisor") as action:
        stamps.hold(desk.db, "settings")
        current = read_settings(desk)
        new = _checked(desk, _marked(desk, new))
        if new == current:
            action.skip()
            return new
        if current != base:
            saved = stored.latest(desk.db)
            raise Refusal(
                f"{saved.clerk if saved else 'Someone'} changed the settings while you were "
                f"editing them: {_changes(base, current)}. Load them again and repeat your change."
            )
        stored.add(desk.db, msgspec.json.encode(new).decode(), desk.clerk, desk.now())
        action.detail = _changes(current, new)
    return new


def _marked(desk: "Desk", settings: Settings) -> Settings:
    return replace(settings, letterhead=replace(settings.letterhead, sample=desk.demo))


def _label(field: str) -> str:
    return _LABELS.get(field, field.replace("_", " "))


def _checked(desk: "Desk", settings: Settings) -> Settings:
    """The settings in their known spellings, or all that is wrong with them."""
    tidied = {field: _tidy(getattr(settings.letterhead, field)) for field in _LONGEST}
    offices = ((city, " ".join(text.split())) for city, text in settings.letterhead.city_offices)
    entered = tuple(sorted((city, text) for city, text in offices if text))
    settings = replace(
        settings,
        letterhead=replace(settings.letterhead, city_offices=entered, **tidied),
        closed_days=tuple(sorted(set(settings.closed_days))),
        open_days=tuple(sorted(set(settings.open_days))),
    )
    found = [*_letterhead_problems(settings.letterhead), *_option_problems(settings)]
    try:
        if settings.utility:
            book = desk.pricer(settings.utility).book
            settings = replace(settings, utility=desk.tariff(settings.utility).utility)
            areas = dict.fromkeys(book.area(name).name for name in settings.areas)
            settings = replace(settings, areas=tuple(areas))
        elif settings.areas:
            raise Refusal("Areas belong to a utility. Choose the utility first.", "utility")
    except Refusal as refusal:
        found.append(Refusal(refusal.message, "utility" if refusal.field == "utility" else "areas"))
    if found:
        raise Refusals(found)
    return settings


def _tidy(text: str) -> str:
    lines = (" ".join(line.split()) for line in text.splitlines())
    return "\n".join(filter(None, lines))


def _letterhead_problems(letterhead: Letterhead) -> Iterator[Refusal]:
    for field, longest in _LONGEST.items():
        text: str = getattr(letterhead, field)
        lines = text.split("\n")
        most_lines = MOST_ADDRESS_LINES if field in ("address", "remit_to") else 1
        if len(text) > longest:
            fault = f"is too long. Keep it to {longest} characters"
        elif len(lines) > most_lines:
            fault = f"has too many lines. Keep it to {most_lines}"
        elif not all(line.isprintable() for line in lines):
            fault = "holds a character that cannot be printed. Type it again"
        elif text and field.endswith("phone") and sum(map(str.isalnum, text)) < 7:
            fault = "is too short. Enter the whole number, with its area code"
        else:
            continue
        yield Refusal(f"The {_label(field)} {fault}.", field)
    for city, office in letterhead.city_offices:
        if len(office) > LONGEST_CITY_OFFICE or not office.isprintable():
            yield Refusal(
                f"The complaint office for {city} cannot be printed. Type its address and phone "
                f"again, in at most {LONGEST_CITY_OFFICE} characters.",
                city,
            )
    for field in ("window_right", "window_down"):
        if abs(getattr(letterhead, field)) > MOST_WINDOW_OFFSET:
            yield Refusal(
                f"The address moves at most {MOST_WINDOW_OFFSET} points (half an inch) either way. "
                "Enter a smaller offset.",
                field,
            )


def _option_problems(settings: Settings) -> Iterator[Refusal]:
    if not LEAST_DUE_DAYS <= settings.due_days <= LONGEST_TERMS:
        yield Refusal(
            f"A bill cannot be due {settings.due_days} days after it is issued. Enter from "
            f"{LEAST_DUE_DAYS}, the least that 16 TAC 7.45(4)(A) allows, to {LONGEST_TERMS}.",
            "due_days",
        )
    for field, most in MOST_DAYS.items():
        if not 1 <= getattr(settings, field) <= most:
            yield Refusal(f"The {_label(field)} must be 1 to {most:,}. Change them.", field)
    for field in LIMITS.values():
        try:
            if (limit := getattr(settings, field)) is not None:
                check_amount(limit)
        except Refusal as refusal:
            yield Refusal(refusal.message, field)
    if settings.language not in LANGUAGES:
        yield Refusal(f"Unknown language {quoted(settings.language)}. Use en or es.", "language")
    for day in sorted(set(settings.closed_days) & set(settings.open_days))[:1]:
        yield Refusal(f"{day} is listed as both open and closed. Remove one.", "closed_days")
    for field in ("closed_days", "open_days"):
        days = getattr(settings, field)
        try:
            with blame(field):
                if len(days) > MOST_LISTED_DAYS:
                    raise Refusal(f"Over {MOST_LISTED_DAYS:,} days are listed. Remove old ones.")
                for day in days:
                    check_date(day)
        except Refusal as refusal:
            yield refusal


def _changes(before: Settings, after: Settings) -> str:
    old, new = (asdict(each.letterhead) | asdict(each) for each in (before, after))
    return "; ".join(
        f"{_label(field)} from {_shown(old[field])} to {_shown(value)}"
        for field, value in new.items()
        if field != "letterhead" and value != old[field]
    )


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, Decimal):
        return dollars(value)
    if isinstance(value, tuple):
        value = ", ".join(": ".join(v) if isinstance(v, tuple) else str(v) for v in value)
    return str(value) if isinstance(value, int) else quoted(value, 200) if value else "none"
