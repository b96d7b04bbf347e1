"""An empty file of each kind, ready to fill."""

from pathlib import Path

from cs_desk.basics.report import Column, Report, Table
from cs_desk.exchange.imports.fields import FIELDS, NEEDED, ImportKind
from cs_desk.exchange.writing import save_report

_ALTERNATIVES = ("first_name", "last_name", "estimated")
_PAST_USE = {
    "use_1": "Use in the month that ends on the start date, in the tariff's unit",
    "use_2": "Use in the month before that. Add use_3 and so on, or name months: use 2026-05",
    "billed_1": "What use_1 was billed at, if known. Add billed_2 and so on",
}


def save_template(kind: ImportKind, path: Path) -> None:
    """It has no sample row that could be imported by mistake. A workbook explains its columns."""
    about = {field.key: field.about for field in FIELDS[kind] if field.key not in _ALTERNATIVES}
    about |= _PAST_USE if kind == "accounts" else {}
    needed = {
        key: "Yes" if len(choice) == 1 else " or ".join(choice).capitalize()
        for choice in ([key for key in need if key in about] for need in NEEDED[kind])
        for key in choice
    }
    tables = [Table(tuple(map(Column, about)), [], kind.title())]
    if path.suffix.lower() == ".xlsx":
        guide = [(key, needed.get(key, "No"), text) for key, text in about.items()]
        tables.append(Table(tuple(map(Column, ("Column", "Needed", "Holds"))), guide, "Guide"))
    save_report(Report("", tuple(tables)), path)
