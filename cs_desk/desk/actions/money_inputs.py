"""The inputs that actions on money share."""

from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any

from cs_desk.basics.inputs import WHOLE, Input, ValueKind, one_of, text
from cs_desk.basics.language import short_date
from cs_desk.basics.money import dollars
from cs_desk.billing.service_charges import charge_text, parse_charge
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.ledger.entries import METHODS, Entry

_PAID_OUT_BY = ("check", "cash", "card", "bank")

PAID_BY = Input("Paid by", one_of(METHODS), beside=True)
PAID_OUT_BY = Input("Paid out by", one_of({key: METHODS[key] for key in _PAID_OUT_BY}), beside=True)
REFERENCE = Input("Reference", text(60), placeholder="Check number")
CHARGES = Input(
    "Service charge",
    ValueKind("key[,name=value]", parse_charge, charge_text),
    flag="charge",
    many=True,
    help="A service charge, such as `connect` or `expedited,minutes=70`. Repeat it for more.",
)
GivenReason = Annotated[str, Input("Reason")]


def standing_entries(file: AccountFile) -> list[Entry]:
    """Those that are neither reversed nor reversals."""
    undone = {entry.reverses for entry in file.case.entries}
    return [entry for entry in file.case.entries if entry.id not in undone and not entry.reverses]


def entry_choices(entries: Iterable[Entry]) -> dict[int, str]:
    """Newest first."""
    return {
        entry.id: (
            f"{entry.title} {entry.id}: {short_date(entry.came_on)}, "
            f"{dollars(abs(entry.amount or entry.deposit))}"
        )
        for entry in sorted(entries, key=lambda entry: entry.id, reverse=True)
    }


def first_of(choices: Callable[[AccountFile], Mapping[Any, str]]) -> Callable[[AccountFile], Any]:
    """For an input's `suggest`."""
    return lambda file: next(iter(choices(file)), None)


def entry_input(label: str, choices: Callable[[AccountFile], Mapping[int, str]]) -> Input:
    """A form starts on the first of them."""
    meaning = f"The {label.lower()}'s number."
    return Input(label, WHOLE, help=meaning, choices=choices, suggest=first_of(choices))
