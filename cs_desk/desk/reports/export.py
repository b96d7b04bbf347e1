"""All of a utility's data, in files that need no cs-desk to read."""

import json
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from decimal import Decimal
from pathlib import Path

import msgspec
from msgspec import to_builtins
from msgspec.structs import asdict

from cs_desk import __version__
from cs_desk.accounts.details import DETAILS, details_of
from cs_desk.accounts.model import Account
from cs_desk.basics.files import filling_folder, safe_file_name, write_bytes
from cs_desk.basics.progress import Progress, unwatched
from cs_desk.basics.report import Cell, ReportRow
from cs_desk.desk.desk import Desk
from cs_desk.exchange.writing import csv_file
from cs_desk.ledger.packing import PostedBill
from cs_desk.ledger.summary import Summary
from cs_desk.store import tariffs
from cs_desk.store.database import Database
from cs_desk.store.reports import everything
from cs_desk.tariffs.writer import tariff_toml

LONGEST_CELL = 32_000  # characters: Excel cuts a cell short soon after
_ACCOUNTS = (
    "account_id account name phone service_address mailing_address area class cycle status "
    "balance deposit_held"
)
_BILLS = (
    "bill_id account name service_address mailing_address area class schedule cycle from to issued "
    "due use unit base_total riders_total services_total taxes_total total discount_date "
    "total_after_discount estimated corrected final canceled_on account_summary notices"
)
_LINES = "bill_id account section key title measure quantity rate days of_days amount source note"
_METERS = "bill_id account meter from to start_read end_read read_unit multiplier rollover use"
_GUIDE = """\
The CSV files are UTF-8, with column names in the first row. Dates are YYYY-MM-DD. Yes and no are \
1 and 0. A percentage is a fraction: 0.05 is 5%.
Money is in dollars, except in a column with "cents" in its name.
Text that a spreadsheet could take for a formula has an apostrophe put before it, at its start or \
after a semicolon or tab. Import account and meter numbers as text to keep their leading zeros.
The files in tables/ are the database's own tables. A column such as account_id holds the id of a \
row in another one. A stored file, or a text too long for a cell, is in files/ and its cell holds \
the path. The form and body of a bill are packed there, and spelled out in the bill files here.
Confidential deposit waivers are never exported. All else is here, customers' personal details \
included: keep this folder private."""


def export_all(desk: Desk, folder: Path, progress: Progress = unwatched) -> dict[str, int]:
    """Fill a new or empty folder, whole or not at all. Gives each CSV file's number of rows."""
    desk.require("supervisor", "export all data")
    with filling_folder(folder) as scratch:
        with everything.held_still(desk.db, progress) as db:
            export = _Export(db, scratch, progress)
            export.accounts()
            export.bills()
            for table in everything.tables(db):
                export.table(table)
            export.tariffs()
        settings = desk.settings()
        body = msgspec.json.format(msgspec.json.encode(settings))
        export.file("settings.json", body)
        export.described["settings.json"] = "The utility's details and billing options in force."
        owner = settings.letterhead.name or "a utility"
        sample = " SAMPLE: the accounts and figures are invented." if desk.demo else ""
        export.guide(f"The data of {owner}, from cs-desk {__version__} on {desk.now()}.{sample}")
        with desk.action("export", detail=f"All data, to {folder}", needs="supervisor"):
            return export.counts


class _Export:
    def __init__(self, db: Database, folder: Path, progress: Progress) -> None:
        self._db, self._folder, self._progress = db, folder, progress
        self.counts: dict[str, int] = {}
        self.described: dict[str, str] = {}

    def accounts(self) -> None:
        columns = list(dict.fromkeys([*_ACCOUNTS.split(), *DETAILS]))
        rows = (_account_cells(*each) for each in everything.accounts(self._db))
        self._csv(
            {"accounts.csv": ("Each account, its balance and its deposit.", columns)},
            ([[[cells[name] for name in columns]]] for cells in rows),
        )

    def bills(self) -> None:
        lines = 'Each line of each bill. Section "included" is part of another line: do not add it.'
        files = {
            "bills.csv": (
                "Each bill as issued. Leave out those canceled to add up.",
                _BILLS.split(),
            ),
            "bill_lines.csv": (lines, _LINES.split()),
            "bill_meters.csv": ("The reads that each bill was worked from.", _METERS.split()),
        }
        self._csv(files, (_spelled_out(*bill) for bill in everything.bills(self._db)))

    def table(self, table: everything.Stored) -> None:
        def rows() -> Iterator[list[list[ReportRow]]]:
            for number, row in enumerate(everything.rows(self._db, table), 1):
                cells = list(row)
                for index, cell in enumerate(row):
                    if type(cell) is bytes or (type(cell) is str and len(cell) > LONGEST_CELL):
                        name = f"files/{table.name}/{number}-{table.columns[index]}{_suffix(cell)}"
                        self.file(name, cell)
                        cells[index] = name
                yield [[cells]]

        self._csv({f"tables/{table.name}.csv": (table.about, table.columns)}, rows())

    def tariffs(self) -> None:
        current = {revision.id for revision in tariffs.in_force(self._db).values()}
        for revision in tariffs.revisions(self._db):
            if tariff := tariffs.load(self._db, revision.id):
                name = f"tariffs/{safe_file_name(revision.utility)}-{revision.id}.toml"
                self.file(name, tariff_toml(tariff))
                state = "in force" if revision.id in current else "not in force"
                self.described[name] = f"{revision.name}, revision {revision.id}: {state}."

    def guide(self, heading: str) -> None:
        parts = [textwrap.fill(text, 100) for text in (heading, *_GUIDE.splitlines())]
        for name, about in self.described.items():
            rows = f" (rows: {self.counts[name]:,})" if name in self.counts else ""
            wrapped = textwrap.fill(about, 100, initial_indent="  ", subsequent_indent="  ")
            parts.append(f"{name}{rows}\n{wrapped}")
        self.file("README.txt", "\n\n".join(parts) + "\n")

    def file(self, name: str, content: bytes | str) -> None:
        write_bytes(self._path(name), content.encode() if isinstance(content, str) else content)

    def _path(self, name: str) -> Path:
        for parent in reversed(Path(name).parents):
            (self._folder / parent).mkdir(mode=0o700, exist_ok=True)
        return self._folder / name

    def _csv(
        self,
        files: dict[str, tuple[str, list[str]]],
        records: Iterable[Sequence[Sequence[ReportRow]]],
    ) -> None:
        """Files by name, each with what it holds and its columns. A record has rows for each."""
        with ExitStack() as opened:
            writers = {}
            for name, (about, columns) in files.items():
                writers[name] = opened.enter_context(csv_file(self._path(name), columns))
                self.described[name] = f"{about} Columns: {', '.join(columns)}.".lstrip()
                self.counts[name] = 0
            for done, record in enumerate(records):
                if not done % 1000:
                    self._progress(0, 0, f"Writing {next(iter(files))}, row {done + 1:,}")
                for (name, write), rows in zip(writers.items(), record, strict=True):
                    write(rows)
                    self.counts[name] += len(rows)


def _account_cells(account: Account, balance: Decimal, deposit: Decimal) -> dict[str, Cell]:
    details = details_of(account)
    return {
        **{key: int(value) if isinstance(value, bool) else value for key, value in details.items()},
        "account_id": account.id,
        "account": account.number,
        "status": account.status,
        "balance": balance,
        "deposit_held": deposit,
    }


def _suffix(content: bytes | str) -> str:
    if isinstance(content, str):
        return ".json" if content.startswith(("{", "[")) else ".txt"
    return ".pdf" if b"%PDF-" in content[:1024] else ".bin"


def _stated(summary: Summary) -> dict[str, object]:
    """The summary's figures by name, without the zeros."""
    return {name: to_builtins(value) for name, value in asdict(summary).items() if value}


def _spelled_out(
    key: int, account: str, canceled: str | None, posted: PostedBill
) -> list[list[ReportRow]]:
    b, to = posted.bill, posted.addressee
    summary = json.dumps(_stated(posted.summary))
    head: tuple[Cell, ...] = (
        key, account, to.name, to.service_address, to.mailing_address, b.area, b.customer_class,
        b.schedule, posted.request.cycle, b.start, b.end, b.issued, b.due_date, b.quantity, b.unit,
        b.base_total, b.adjustments_total, b.services_total, b.taxes_total, b.total,
        b.discount_date, b.total_after_discount, int(b.estimated), int(posted.corrected),
        int(posted.final), canceled, summary, "\n".join(posted.notices),
    )  # fmt: skip
    lines: list[ReportRow] = [
        (key, account, n.section, n.key, n.title, n.measure, n.quantity, n.rate, n.days or None,
         n.of_days or None, n.amount, n.source, n.note)
        for n in b.lines
    ]  # fmt: skip
    meters: list[ReportRow] = [
        (key, account, m.span.meter, m.span.start, m.span.end, m.span.start_read, m.span.end_read,
         m.span.read_unit, m.span.multiplier, int(m.span.rollover), m.quantity)
        for m in b.meters
    ]  # fmt: skip
    return [[head], lines, meters]
