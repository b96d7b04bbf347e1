"""What `scripts/pin_release.py` writes down and the tests here compare with."""

import json
import lzma
import os
import re
import shlex
from contextlib import chdir, contextmanager
from datetime import date
from hashlib import sha256
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import msgspec

from cs_desk.desk import opening
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing.statements import statements
from cs_desk.store import schema
from tests.support.commands import run

FOLDER = Path(__file__).parent
FORMAT = 1  # the one that today's code writes
# Tables that are empty in a new database: format 1 wrote them, or an upgrade from it does.
UPGRADED_ONLY = ("plans", "deposit_refunds", "upgrade_findings")
LAST_DAY = date(2026, 10, 7)  # of the kept history


def pinned(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def kept_copy(folder, number=FORMAT):
    path = folder / "kept.db"
    path.write_bytes(lzma.decompress((FOLDER / f"format-{number}.db.xz").read_bytes()))
    return path


@contextmanager
def working_on(path, clock, moved_to=""):
    """Commands use this database, its folder and this clock, as an invented user."""
    home = str(path.parent / "home")
    places = dict.fromkeys(("CS_DESK_HOME", "HOME", "USERPROFILE", "APPDATA"), home)
    names = {"CS_DESK_DB": moved_to or str(path), "XDG_DATA_HOME": home, "LOGNAME": "sam"}
    with (
        patch.dict(os.environ, places | names),
        patch.object(opening, "datetime", SimpleNamespace(now=clock)),
        patch("cs_desk.desk.desk.datetime", SimpleNamespace(now=clock)),
        chdir(path.parent),
    ):
        yield


def command(line, **options):
    return run(*shlex.split(line), **options).stdout


def lost(then, now, at=""):
    """Whatever `then` holds and `now` lacks or has changed. More keys in `now` are allowed."""
    if isinstance(then, dict) and isinstance(now, dict):
        return [
            loss
            for key, value in then.items()
            for loss in (
                lost(value, now[key], f"{at}/{key}") if key in now else [f"{at}/{key} is gone"]
            )
        ]
    return [] if then == now else [f"{at} was {then!r} and is now {now!r}"]


def shape(value, at=""):
    """Each field's path and type, such as `lines[].amount: digits`. Null says only it is there."""
    if isinstance(value, dict):
        return {at}.union(*(shape(each, f"{at}.{key}".lstrip(".")) for key, each in value.items()))
    if isinstance(value, list):
        return {at, f"{at}: list"}.union(*(shape(each, f"{at}[]") for each in value))
    if value is None:
        return {at}
    kind = type(value).__name__
    if isinstance(value, str) and re.fullmatch(r"-?\d+(\.\d+)?", value):
        kind = "digits"
    elif isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        kind = "date"
    return {at, f"{at}: {kind}"}


def migrations():
    return {
        name: sha256((schema.FOLDER / f"{name}.sql").read_bytes()).hexdigest()
        for name in schema.migration_names()
    }


def row_counts(desk):
    stored = schema.stored(schema.migration_names())
    names = (table.name for table in stored if isinstance(table, schema.SchemaTable))
    return {name: desk.db.value(f"SELECT COUNT(*) FROM {name}") for name in names}


def values_shown(desk):
    """The settings, the books and every bill's figures, as JSON would hold them."""
    views = [overview(desk, key) for key in desk.db.column("SELECT id FROM accounts ORDER BY id")]
    bills = statements(desk, sorted(bill.id for view in views for bill in view.bills))
    values = {
        "settings": desk.settings(),
        "utilities": desk.utilities(),
        "accounts": {view.account.number: _account(view) for view in views},
        "bills": {each.number: _bill(each) for each in bills},
    }
    return json.loads(msgspec.json.encode(values))


def _account(view):
    return {
        "name": view.account.customer.name,
        "status": view.account.status,
        "meter": view.meter.number,
        "balance": view.balance,
        "due_now": view.due_now,
        "deposit": view.deposit,
        "entries": {e.id: f"{e.day} {e.kind} {e.amount} {e.deposit}" for e in view.entries},
    }


def _bill(statement):
    bill = statement.bill
    return {
        "to": statement.addressee.name,
        "dates": f"{bill.start} to {bill.end}, issued {bill.issued}, due {bill.due_date}",
        "use": f"{bill.quantity} {bill.unit}",
        "marks": [bill.estimated, statement.corrected, statement.final],
        "lines": [f"{n.key}: {n.quantity} x {n.rate} = {n.amount}" for n in bill.lines],
        "total": bill.total,
        "summary": statement.summary,
        "total_due": statement.total_due,
        "discount": statement.discount,
        "chart": ", ".join(f"{bar.month} {bar.quantity}" for bar in statement.usage),
    }
