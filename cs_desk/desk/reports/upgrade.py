"""The accounts that an upgrade listed, as they stood on its day."""

from cs_desk.basics.language import long_date
from cs_desk.basics.report import Column, Report
from cs_desk.basics.spool import Spool
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.scope import Scope
from cs_desk.store.reports.books import ReportReader
from cs_desk.store.upgrades import findings
from cs_desk.store.upgrades.findings import FindingKind

_TITLE = "Upgrade list"
_WHO = Column("Account"), Column("Name")
_NOTES: dict[FindingKind, str] = {
    "past-due": "Less past due: money now pays first what may be collected first, and money "
    "withheld in a dispute is not past due. The balance is the same.",
    "date-kept": "Due dates put off: these debts would otherwise have been past due, or open to "
    "a notice, sooner than before the upgrade.",
    "exclusion-kept": "Exclusions carried over: this much was no ground to disconnect, "
    "7.45(4)(E), and stays so as a hold on the debt that is unpaid. End the hold if it is wrong.",
    "write-off": "Possible write-offs: each is still a credit adjustment. If it was a write-off, "
    "reverse it and write the debt off, so that it goes to bad debt and can be recovered.",
    "discount": "Discounts on corrected bills: each stands as it was given. It is worked out "
    "afresh only if its bill, or a payment of it, is corrected again.",
}


def has_upgrade_list(desk: Desk) -> bool:
    return findings.made_on(desk.db) is not None


def upgrade_list(desk: Desk, _books: ReportReader, _scope: Scope) -> Report:
    entry = Column("No.")
    tables: dict[FindingKind, Spool] = {
        "past-due": Spool("Less past due", *_WHO, _money("Before"), _money("After")),
        "date-kept": Spool(
            "Due dates put off", *_WHO, entry, _money("Unpaid"), Column("Now due", "date")
        ),
        "exclusion-kept": Spool("Exclusions carried over", *_WHO, entry, _money("Excluded")),
        "write-off": Spool("Possible write-offs", *_WHO, entry, _money("Credit"), Column("Reason")),
        "discount": Spool(
            "Discounts on corrected bills", *_WHO, entry, _money("Given"), _money("As corrected")
        ),
    }
    made_on = findings.made_on(desk.db)
    if made_on is None:
        return Report(_TITLE, (tables["past-due"].table(),), "No upgrade has listed any account")
    used = set()
    for number, name, note, found in findings.listed(desk.db):
        used.add(found.kind)
        table, entry_id = tables[found.kind], str(found.entry_id)
        match found.kind:
            case "past-due":
                table.add(number, name, found.amount, found.now)
            case "date-kept":
                table.add(number, name, entry_id, found.amount, found.due)
            case "exclusion-kept":
                table.add(number, name, entry_id, found.amount)
            case "write-off":
                table.add(number, name, entry_id, found.amount, note)
            case "discount":
                table.add(number, name, entry_id, found.amount, found.now)
    return Report(
        _TITLE,
        tuple(table.table() for kind, table in tables.items() if kind in used),
        f"As of the upgrade on {long_date(made_on)}",
        tuple(note for kind, note in _NOTES.items() if kind in used),
    )


def _money(title: str) -> Column:
    return Column(title, "money", summed=True)
