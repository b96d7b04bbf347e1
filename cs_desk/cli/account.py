"""`cs-desk account`."""

import click

from cs_desk.accounts.details import details_of
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars, plain
from cs_desk.cli.output import json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.collection.case import Case
from cs_desk.desk.accounts.briefing import Briefing, whole_account
from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.accounts.overview import Overview


@click.command()
@click.argument("number")
@json_flag
def account(number: str, as_json: bool) -> None:
    """Show an account: who and where, its balance, its bills and its ledger.

    \b
    cs-desk account 0010 --json
    """
    desk = current_desk()
    view, briefing, case = whole_account(desk, account_by_number(desk, number).id)
    show(as_json, _fields(view, briefing, case), _text(view, briefing, case, desk.tariff().unit))


def _fields(view: Overview, briefing: Briefing, case: Case) -> dict[str, object]:
    found, items = view.account, {debt.entry.id: debt for debt in view.standing.debts}
    return {
        "account": found.number,
        **details_of(found),
        "status": found.status,
        "meter": view.meter.number,
        "balance": view.balance,
        "due_now": view.due_now,
        "past_due": case.past_due,
        "written_off": case.open.written_off,
        "late_bills": case.late_bills,
        "alerts": [{"kind": a.kind, "text": f"{a.title}. {a.text}"} for a in briefing.alerts],
        "deposit": view.deposit,
        "bills": [
            {
                "number": str(bill.id),
                "issued": bill.issued,
                "from": bill.start,
                "to": bill.end,
                "quantity": bill.quantity,
                "estimated": bill.estimated,
                "total": bill.total,
                "due_date": items[bill.id].due if bill.id in items else None,
            }
            for bill in sorted(view.bills, key=lambda bill: bill.end)
            if not bill.canceled
        ],
        "entries": [
            {
                "number": str(entry.id),
                "date": entry.day,
                "kind": entry.kind,
                "amount": entry.amount,
                "deposit": entry.deposit,
                "reverses": entry.reverses and str(entry.reverses),
                "reference": entry.reference,
                "note": entry.note,
            }
            for entry in view.entries
        ],
    }


def _text(view: Overview, briefing: Briefing, case: Case, unit: str) -> str:
    found, standing = view.account, view.standing
    balance = f"Balance {dollars(view.balance)}"
    if case.past_due:
        balance += f", of which {dollars(case.past_due)} is past due"
    elif standing.next_due:
        balance += f", next due {short_date(standing.next_due)}"
    lines = [
        f"Account {found.number}: {found.customer.name} ({found.status})",
        f"{', '.join(found.premises.address.splitlines())}, {found.premises.area}",
        f"Meter {view.meter.number}, {found.terms.customer_class}",
        balance,
        *([f"Deposit held {dollars(view.deposit)}"] if view.deposit else []),
        *(f"{alert.title}. {alert.text}" for alert in briefing.alerts),
        *(f"For the next bill: {each.title}, {dollars(each.amount)}" for each in view.pending),
    ]
    if view.entries:
        lines += ["", f"{'No.':>8}  {'Date':<12}  {'Amount':>12}  {'Balance':>12}  Entry"]
    bills = {bill.id: bill for bill in view.bills}
    running = ZERO
    for entry in view.entries:
        running += entry.amount
        about = entry.note or entry.reference
        if bill := bills.get(entry.id):
            about = f"{plain(bill.quantity, True)} {unit} to {short_date(bill.end)}"
            if bill.estimated:
                about += ", estimated"
            if bill.canceled:
                about += ", canceled"
        elif entry.deposit and not entry.amount:
            about = dollars(entry.deposit)
        lines.append(
            f"{entry.id:>8}  {short_date(entry.day):<12}  {dollars(entry.amount):>12}  "
            f"{dollars(running):>12}  {entry.title}{about and ': '}{about}"
        )
    return "\n".join(lines)
