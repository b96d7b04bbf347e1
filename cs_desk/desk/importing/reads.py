"""Importing meter reads. A doubtful one goes in, for the billing run to hold."""

from collections.abc import Mapping
from datetime import date
from typing import Literal

from cs_desk.accounts.model import Installation, Read, ReadKind
from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.language import long_date
from cs_desk.basics.money import plain
from cs_desk.basics.names import fold
from cs_desk.desk.accounts.finding import accounts_by_meter, accounts_by_number
from cs_desk.desk.desk import Desk
from cs_desk.desk.importing.loading import (
    Recorder,
    Rejected,
    Repeats,
    RowOutcome,
    look_up,
    rejected,
    unknown_numbers,
)
from cs_desk.desk.meters.reads import NewRead, ReadConflict, add_reads
from cs_desk.exchange.imports.problems import ImportConflict
from cs_desk.exchange.imports.records import ImportRecord
from cs_desk.store import import_history
from cs_desk.store.ledger.meters import last_installed

Choice = Literal["keep", "replace"]

_KINDS: dict[str, ReadKind] = {
    **dict.fromkeys(("actual", "a", "act", "regular", "amr", "ami"), "actual"),
    **dict.fromkeys(("estimate", "estimated", "e", "est"), "estimate"),
    **dict.fromkeys(("customer", "customer read", "c", "self", "self-read"), "customer"),
}
_COLUMNS = {"reading": "read"}


class ReadLoader:
    def __init__(
        self,
        desk: Desk,
        recorder: Recorder,
        always: Choice | None,
        chosen: Mapping[ImportConflict, Choice],
    ) -> None:
        self._desk, self._always, self._chosen = desk, always, chosen
        self._recorder, self._repeats = recorder, Repeats()

    def notes(self) -> list[str]:
        return []

    def inspect(self, records: list[ImportRecord]) -> list[list[Refusal]]:
        accounts = unknown_numbers(self._desk, records, "account", accounts_by_number)
        meters = unknown_numbers(self._desk, records, "meter", accounts_by_meter)
        return [account + meter for account, meter in zip(accounts, meters, strict=True)]

    def load(self, records: list[ImportRecord]) -> list[RowOutcome]:
        accounts = look_up(self._desk, records, "account", accounts_by_number)
        meters = look_up(self._desk, records, "meter", accounts_by_meter)
        stays = last_installed(self._desk.db, list(map(fold, meters))) if meters else {}
        outcomes: list[RowOutcome] = ["added"] * len(records)
        reads: dict[int, NewRead] = {}
        for at, record in enumerate(records):
            try:
                read = _new_read(record, accounts, meters)
                if "meter" in record.values:
                    _check_in_place(stays[fold(record.values["meter"])][1], read.day)
            except Refusal as refusal:
                outcomes[at] = rejected(refusal)
                continue
            key = read.account_id, read.day
            if not (earlier := self._repeats.earlier(key, record.number, read.reading)):
                reads[at] = read
            elif earlier[1]:
                outcomes[at] = "duplicate"
            else:
                cause = f"Row {earlier[0]} has another read for this day. Remove the wrong one."
                outcomes[at] = Rejected([Refusal(cause, "read")])
        replacing: dict[int, NewRead] = {}
        displaced: list[Read] = []
        results = add_reads(self._desk, list(reads.values()), displaced=displaced)
        for (at, read), result in zip(reads.items(), results, strict=True):
            if isinstance(result, ReadConflict):
                outcomes[at] = self._settle(records[at], result)
                if outcomes[at] == "replaced":
                    replacing[at] = read
            else:
                outcomes[at] = rejected(result, _COLUMNS) if isinstance(result, Refusal) else result
        if replacing:
            results = add_reads(
                self._desk, list(replacing.values()), replace=True, displaced=displaced
            )
            for at, result in zip(replacing, results, strict=True):
                if isinstance(result, Refusal):
                    outcomes[at] = rejected(result, _COLUMNS)
        self._recorder.keep(
            [
                (read.account_id, read.day, read.reading)
                for at, read in reads.items()
                if outcomes[at] in ("added", "replaced")
            ]
        )
        import_history.add_replaced_reads(self._desk.db, self._recorder.number, displaced)
        return outcomes

    def _settle(self, record: ImportRecord, differs: ReadConflict) -> RowOutcome:
        values = record.values
        day = long_date(values["date"])
        name = values.get("account") or f"meter {values['meter']}"
        on_file = differs.on_file.reading
        conflict = ImportConflict(record.number, name, values["date"], on_file, values["read"])
        if choice := self._chosen.get(conflict, self._always):
            return "kept" if choice == "keep" else "replaced"
        cause = (
            f"The file has {plain(values['read'])}, but {plain(on_file)} is already on file "
            f"for {day}. Choose which to keep."
        )
        return Rejected([Refusal(cause, "read")], conflict)


def _new_read(
    record: ImportRecord, accounts: Mapping[str, int | Refusal], meters: Mapping[str, int | Refusal]
) -> NewRead:
    values = record.values
    number, meter = values.get("account"), values.get("meter")
    account_id = accounts[number] if number else meters[values["meter"]]
    if isinstance(account_id, Refusal):
        raise account_id
    if number and meter and meters[meter] != account_id:
        raise Refusal(
            f"Meter {quoted(meter)} is not the meter of account {quoted(number)}. "
            "Check both numbers, or record the meter change first.",
            "meter",
        )
    kind: ReadKind | None = "estimate" if values.get("estimated") else "actual"
    if "kind" in values and kind == "actual":
        kind = _KINDS.get(fold(values["kind"]))
    if not kind:
        raise Refusal(
            f"{quoted(values['kind'])} is not a kind of read. Enter actual, estimate or customer.",
            "kind",
        )
    return NewRead(account_id, values["date"], values["read"], kind, values.get("rollover", False))


def _check_in_place(stay: Installation, day: date) -> None:
    """Otherwise one meter's figure would be taken for a read of the meter that replaced it."""
    if day < stay.set_on:
        change = f"set on {long_date(stay.set_on)}"
    elif stay.removed_on and day >= stay.removed_on:
        change = f"removed on {long_date(stay.removed_on)}"
    else:
        return
    raise Refusal(f"Meter {stay.meter.number} was {change}. Check the meter and date.", "meter")
