"""The billing run: price, clear exceptions, post and reverse."""

from datetime import date
from decimal import Decimal

import click

from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import dollars, round_cents
from cs_desk.basics.report import Column, Report, Table
from cs_desk.cli.output import DATE, MONTH, NUMBER, WHOLE, json_flag, show
from cs_desk.cli.place import current_desk
from cs_desk.cli.report_text import report_text, table_fields
from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.desk import Desk
from cs_desk.desk.run import posting, resolving, reversing
from cs_desk.desk.run.resolving import REMEDIES, Remedy, Resolved
from cs_desk.desk.run.review import (
    KINDS,
    Billing,
    HeldAccount,
    RunReview,
    billing_for,
    over_collections,
    review_run,
)
from cs_desk.desk.run.totals import totals_table

_SHOWN = 20  # exceptions, in a run's own output

month_flag = click.option(
    "--month", type=MONTH, required=True, help="The month in which the bills' periods close."
)
cycle_flag = click.option("--cycle", default="", help="One cycle. Default: all.")
issued_flag = click.option("--issued", type=DATE, help="The date on the bills. Default: today.")


@click.command()
@month_flag
@issued_flag
@cycle_flag
@click.option("--post", is_flag=True, help="Post the bills. Without it, nothing changes.")
@click.option("--over-collect", is_flag=True, help="Post though a surcharge passes its balance.")
@json_flag
def run(
    month: Month, issued: date | None, cycle: str, post: bool, over_collect: bool, as_json: bool
) -> None:
    """Price a month's bills, and with --post, post them.

    An account with an exception is held, and the rest are billed. The same command resumes a run
    that stopped, joins one under way on another machine, and bills accounts mended since.

    \b
    cs-desk run --month 2026-07 --issued 2026-07-07 --post
    """
    desk = current_desk()
    billing = billing_for(desk, month, issued, cycle)
    if post:
        if not over_collect and (over := over_collections(desk, billing)):
            raise Refusal(" ".join([*over, "Or give --over-collect to post all the same."]))
        result = posting.post_run(desk, billing)
        review, made = result.review, result.run
    else:
        review, made = review_run(desk, billing), None
        review.check_figures()
    held = made.held if made else review.held
    totals = totals_table(desk, RunReview(billing) if post else review)
    warnings = [*review.warnings, *review.cautions]
    warnings += [f"Not on file: {need.label} ({need.key})." for need in review.missing]
    listed = review.exceptions[:_SHOWN]
    fields = {
        "billed": review.billed,
        "held": held,
        "total": round_cents(review.total),
        "posted": post,
        "run": made.id if made else None,
        "already_billed": review.already,
        "held_by_kind": dict(review.kinds),
        "exceptions": [_fields(each) for each in listed],
        "totals": table_fields(totals),
        "warnings": warnings,
    }
    verb = "Billed" if post else "Ready to bill"
    notes = [f"{verb}: {review.billed:,}, for {dollars(review.total)}. Held: {held:,}."]
    if review.already:
        notes.append(f"Already billed: {review.already:,}.")
    if held > len(listed):
        notes.append(f"`cs-desk exceptions --month {month}` lists all that are held.")
    if not post:
        notes.append("Nothing was posted. Add --post to post.")
    title = f"Billing run {made.id}" if made else "Billing run"
    which = f"{month}, cycle {billing.cycle}" if cycle else f"{month}"
    scope = f"{which}, issued {billing.issued}"
    tables = (totals, _table(listed)) if listed else (totals,)
    show(as_json, fields, report_text(Report(title, tables, scope, tuple(notes), tuple(warnings))))


def _fields(held: HeldAccount) -> dict[str, object]:
    return {
        "account": held.number,
        "name": held.name,
        "kind": held.kind,
        "message": held.message,
        "date": held.day,
        "read": held.reading,
        "amount": held.amount,
    }


def _table(listed: list[HeldAccount]) -> Table:
    rows = [(each.number, each.kind, each.message) for each in listed]
    return Table((Column("Account"), Column("Kind"), Column("Why")), rows, "Held")


@click.command()
@month_flag
@issued_flag
@cycle_flag
@click.option(
    "--kind",
    "kinds",
    type=click.Choice(list(KINDS), False),
    multiple=True,
    help="Only this kind of exception. Repeatable.",
)
@click.option("--account", "numbers", multiple=True, help="An account's number. Repeatable.")
@click.option("--resolve", "remedy", type=click.Choice(list(REMEDIES), False), help="Clear them.")
@click.option("--reason", default="", help="With an estimate: why the meter was not read.")
@click.option("--use", type=NUMBER, help="With an estimate: the use where there is no history.")
@click.option("--read", type=NUMBER, help="The right read, for one account.")
@click.option("--date", "day", type=DATE, help="That read's date. Default: the usual day.")
@json_flag
def exceptions(
    month: Month,
    issued: date | None,
    cycle: str,
    kinds: tuple[str, ...],
    numbers: tuple[str, ...],
    remedy: Remedy | None,
    reason: str,
    use: Decimal | None,
    read: Decimal | None,
    day: date | None,
    as_json: bool,
) -> None:
    """List the accounts that a run holds, or clear those of some kinds or numbers.

    \b
    cs-desk exceptions --month 2026-07 --kind missing --resolve estimate --reason "Flooded"
    cs-desk exceptions --month 2026-07 --account 0010 --read 1245
    """
    if remedy and not (kinds or numbers):
        raise click.UsageError("--resolve needs --kind or --account, to say which.")
    if (use is not None or reason) and remedy != "estimate":
        raise click.UsageError("--use and --reason go with --resolve estimate.")
    if (read is not None or day) and (read is None or len(numbers) != 1 or remedy):
        raise click.UsageError("--read goes with one --account, and --date with --read.")
    desk = current_desk()
    billing = billing_for(desk, month, issued, cycle)
    found = iter([_named(desk, billing, numbers)]) if numbers else None
    parts = (
        [each for each in part if not kinds or each.kind in kinds]
        for part in found or resolving.exceptions(desk, billing)
    )
    if read is None and not remedy:
        listed = [each for part in parts for each in part]
        text = report_text(Report("Exceptions", (_table(listed),), str(month)))
        fields = {"held": len(listed), "exceptions": list(map(_fields, listed))}
        show(as_json, fields, text if listed else "No account is held.")
        return
    result = Resolved()
    for part in parts:
        if remedy:
            resolving.resolve(desk, billing, remedy, part, reason, use, so_far=result)
        elif part and read is not None:
            day = day or resolving.read_day(desk, billing, part[0])
            resolving.correct_read(desk, billing, part[0], day, read, accept=True)
            result.cleared += 1
    if result.left and not result.cleared:
        raise Refusal("\n".join(result.reasons))
    show(
        as_json,
        {"cleared": result.cleared, "left": result.left, "reasons": result.reasons},
        "\n".join([f"Cleared: {result.cleared:,}. Left: {result.left:,}.", *result.reasons]),
    )


def _named(desk: Desk, billing: Billing, numbers: tuple[str, ...]) -> list[HeldAccount]:
    named = {account.id: account for account in (account_by_number(desk, n) for n in numbers)}
    found = resolving.exceptions_on(desk, billing, list(named))
    for key in named.keys() - {each.id for each in found}:
        raise Refusal(f"Account {named[key].number} is not held in {billing.month}. Check it.")
    return found


@click.command()
@json_flag
def runs(as_json: bool) -> None:
    """List past billing runs, newest first.

    \b
    cs-desk runs
    """
    names = "run", "month", "cycle", "issued", "state", "billed", "held", "total", "by"
    rows = [
        (r.id, str(r.month), r.cycle, r.issued, r.state, r.billed, r.held, r.total, r.clerk)
        for r in posting.past_runs(current_desk())
    ]
    columns = (
        *(Column("Run", "count"), Column("Month"), Column("Cycle"), Column("Issued", "date")),
        *(Column("State"), Column("Billed", "count"), Column("Held", "count")),
        *(Column("Total", "money"), Column("By")),
    )
    text = report_text(Report("Billing runs", (Table(columns, rows),)))
    fields = {"runs": [dict(zip(names, row, strict=True)) for row in rows]}
    show(as_json, fields, text if rows else "No run has been posted.")


@click.command("reverse-run")
@click.argument("number", type=WHOLE)
@click.option("--reason", required=True, help="Why. It goes on every account.")
@click.option("--leave-rebilled", is_flag=True, help="Leave the accounts that were billed since.")
@json_flag
def reverse_run(number: int, reason: str, leave_rebilled: bool, as_json: bool) -> None:
    """Cancel every bill of a run, and take back what it credited. Payments and reads stay.

    \b
    cs-desk reverse-run 12 --reason "Wrong gas cost"
    """
    result = reversing.reverse_run(current_desk(), number, reason, leave_rebilled)
    names = "run", "canceled", "left", "credits", "credits_left"
    show(as_json, {name: getattr(result, name) for name in names}, result.summary)
