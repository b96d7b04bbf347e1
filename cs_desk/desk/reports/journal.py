"""The period's entries in debits and credits, for the general ledger."""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from cs_desk.basics.money import dollars, from_cents
from cs_desk.basics.report import Column, Report, ReportRow, Table
from cs_desk.desk.desk import Desk
from cs_desk.desk.reports.revenue import amount_of, by_bill_line, line_title
from cs_desk.desk.reports.scope import Scope, posted
from cs_desk.ledger.entries import METHODS
from cs_desk.ledger.kinds import KINDS, SALES
from cs_desk.store.ledger.closing import Totals
from cs_desk.store.ledger.revenue import LEVIES
from cs_desk.store.reports.books import Movement, ReportReader, Sale

RECEIVABLE, DEPOSITS, CASH = "Accounts receivable", "Customer deposits", "Cash and bank"
_BILLING = "Bills and charges, less cancellations"
_SIDES = Column("Debit", "money", summed=True), Column("Credit", "money", summed=True)

_Posting = tuple[str, str, int]  # what happened, the ledger account, cents: a debit is above zero


def journal_summary(_desk: Desk, books: ReportReader, scope: Scope) -> Report:
    first, last = scope.days()
    movements = books.movements(first, last)
    lines = by_bill_line(books.sales(first, last))
    detail: Counter[tuple[str, str, bool]] = Counter()
    net: Counter[str] = Counter()
    for event, account, cents in _postings([m for m in movements if not m.earlier], lines):
        detail[event, account, cents < 0] += cents
        net[account] += cents
    events = list(dict.fromkeys(event for event, _, _ in detail))
    in_order = sorted(detail, key=lambda key: (events.index(key[0]), key[2]))
    debits_first = sorted(net, key=lambda name: (net[name] < 0, name))
    summary = [(name, *_sides(net[name])) for name in debits_first if net[name]]
    tables = (
        Table((Column("Ledger account"), *_SIDES), summary, "Summary"),
        Table(
            (Column("Entries"), Column("Ledger account"), *_SIDES),
            [(*key[:2], *_sides(detail[key])) for key in in_order if detail[key]],
            "By kind of entry",
        ),
        _control_totals(movements),
    )
    notes = [
        f"Revenue includes {dollars(amount_of(line))} of {line_title(line)}."
        for line in lines
        if line[0].section == "included"
    ]
    notes.append("A reversal or cancellation counts on its own day, not on its original's.")
    off = from_cents(abs(sum(net.values())))
    warning = f"Debits and credits differ by {dollars(off)}. Run `cs-desk check` to find the cause."
    warnings = (warning,) if off else ()
    return Report("Journal summary", tables, posted(first, last), tuple(notes), warnings)


def journal_totals(books: ReportReader, first: date, last: date) -> tuple[Totals, Decimal, Decimal]:
    """What the other reports must agree with, then the summary's debits and its credits."""
    movements = books.movements(first, last)
    within = [each for each in movements if not each.earlier]
    sales = books.sales(first, last)
    net: Counter[str] = Counter()
    for _, account, cents in _postings(within, by_bill_line(sales)):
        net[account] += cents
    totals = Totals(
        receivable=from_cents(sum(each.owed for each in movements)),
        deposits=from_cents(sum(each.deposit for each in movements)),
        billed=from_cents(sum(each.owed for each in within if each.kind in SALES)),
        taxes=amount_of(sale for sale in sales if sale.section in LEVIES),
        cash=from_cents(sum(each.cash for each in within)),
    )
    debits = sum(cents for cents in net.values() if cents > 0)
    return totals, from_cents(debits), from_cents(debits - sum(net.values()))


def _postings(movements: Sequence[Movement], lines: Sequence[list[Sale]]) -> Iterator[_Posting]:
    yield _BILLING, RECEIVABLE, sum(each.owed for each in movements if each.kind in SALES)
    for line in lines:
        if (section := line[0].section) != "included":
            kind = "Payable" if section in LEVIES else "Revenue"
            yield _BILLING, f"{kind}: {line_title(line)}", -sum(sale.cents for sale in line)
    for each in sorted(movements, key=lambda m: (list(KINDS).index(m.kind), m.reversal)):
        if each.kind in SALES:
            continue
        title = KINDS[each.kind].title
        event = f"{title} reversed" if each.reversal else title
        if each.cash:
            yield event, f"{CASH} ({METHODS[each.method].lower()})", each.cash
        yield event, RECEIVABLE, each.owed
        yield event, DEPOSITS, -each.deposit
        if other_side := KINDS[each.kind].other_side:
            yield event, other_side, each.deposit - each.owed


def _sides(cents: int) -> tuple[Decimal | None, Decimal | None]:
    return from_cents(cents) if cents > 0 else None, from_cents(-cents) if cents < 0 else None


def _control_totals(movements: Sequence[Movement]) -> Table:
    """What the general ledger's own balances should come to."""
    rows: list[ReportRow] = []
    for name, field in ((RECEIVABLE, "owed"), (DEPOSITS, "deposit")):
        before = sum(getattr(each, field) for each in movements if each.earlier)
        change = sum(getattr(each, field) for each in movements if not each.earlier)
        rows.append((name, *map(from_cents, (before, change, before + change))))
    taken = sum(each.cash for each in movements if not each.earlier)
    rows.append(("Cash taken, less paid out", None, from_cents(taken), None))
    amounts = (Column(title, "money") for title in ("At the start", "Change", "At the end"))
    return Table((Column("Balance"), *amounts), rows, "Control totals")
