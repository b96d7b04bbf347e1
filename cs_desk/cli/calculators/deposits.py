"""`calc deposit`, `calc added-deposit` and `calc refund`."""

from datetime import date
from decimal import Decimal
from typing import Any

import click
from msgspec.structs import asdict

from cs_desk.basics.errors import Refusal
from cs_desk.basics.typed import FIRST_YEAR, LAST_YEAR, parse_percent, parse_whole
from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import Reply, flag
from cs_desk.cli.output import AMOUNT, DATE, NUMBER, WHOLE, pairs
from cs_desk.cli.place import current_desk
from cs_desk.desk.calculators import deposits
from cs_desk.desk.calculators.rating import is_residential
from cs_desk.rules.added_deposit import HeavyUseFacts, ResetFacts, TamperingFacts
from cs_desk.rules.deposit import DepositFacts
from cs_desk.rules.deposit_interest import MissingRates
from cs_desk.rules.refund import PaymentRecord, RefundFacts

_CHANGES: dict[str, type[deposits.ChangeFacts]] = {
    "heavy-use": HeavyUseFacts,
    "reset": ResetFacts,
    "tampering": TamperingFacts,
}


@click.command()
@common.place_flags
@click.option("--on", type=DATE, help="The day of the application. Default: today.")
@click.option("--annual-billings", type=AMOUNT, help="Estimated, or actual after 12 months.")
@click.option("--monthly-use", type=NUMBER, help="Expected average use, to estimate billings.")
@common.factor_flag
@click.option("--age", type=WHOLE, help="The applicant's age.")
@flag("--owes-recent-balance", "Owes any gas utility from the last two years.")
@flag("--family-violence-letter", "Gave the certification letter. Confidential.")
@flag("--guarantee", "Gave a satisfactory written guarantee.")
@flag("--credit-rating", "Showed a satisfactory credit rating.")
@flag("--prior-service", "Had gas service within the last two years.")
@click.option("--late-payments", type=WHOLE, default=0, help="In its last 12 months. Default: 0.")
@flag("--ever-disconnected", "Was ever cut off for nonpayment.")
@flag("--moving", "A present customer, moving within the service area.")
@click.option("--highest-use", type=NUMBER, help="Non-residential: the highest month's use.")
@click.option("--highest-bill", type=AMOUNT, help="Non-residential: that month's bill.")
@click.option("--ask", "asked", type=AMOUNT, help="Ask this instead of the usual amount.")
@common.answer_flags
def deposit(on: date | None, monthly_use: Decimal | None, **flags: Any) -> None:
    """Whether an applicant pays a deposit, and how much.

    \b
    cs-desk calc deposit --utility sienergy --area "Fort Bend County" --class residential \\
        --on 2026-07-01 --annual-billings 900
    """
    reply, rating = Reply(flags), common.take_rating(flags)
    with common.naming_figures():
        on = on or rating.desk.today()
        answer = deposits.deposit(rating, on, DepositFacts(**flags), monthly_use)
    reply.show(answer, {"required": answer.required, "amount": answer.amount, "cap": answer.cap})


@click.command("added-deposit")
@click.argument("why", type=click.Choice(list(_CHANGES), case_sensitive=False))
@common.place_flags
@click.option("--on", type=DATE, help="The day that it is asked for. Default: today.")
@click.option("--held", type=AMOUNT, help="heavy-use, reset: the deposit held now.")
@click.option("--estimated", type=AMOUNT, help="heavy-use: the annual billings it was set on.")
@click.option("--actual", type=AMOUNT, help="heavy-use: annual billings at the actual use.")
@click.option("--service-began", type=DATE, help="reset: the first day of service.")
@click.option("--highest-bill", type=AMOUNT, help="reset, tampering: of the last 12 months.")
@click.option("--earlier-offense", type=DATE, help="tampering: the day of an earlier one.")
@common.answer_flags
def added_deposit(why: str, on: date | None, **flags: Any) -> None:
    """An added deposit for heavy use or tampering, or a large customer's yearly reset.

    \b
    cs-desk calc added-deposit heavy-use --utility sienergy --area "Fort Bend County" \\
        --on 2026-07-01 --held 75 --estimated 450 --actual 900
    """
    reply, rating = Reply(flags), common.take_rating(flags)
    kind = _CHANGES[why]
    for name, value in flags.items():
        used, option = name in kind.__struct_fields__, f"--{name.replace('_', '-')}"
        if value is not None and not used:
            raise click.UsageError(f"{why} does not take {option}.")
        if value is None and used and name != "earlier_offense":
            raise click.UsageError(f"{why} needs {option}.")
    given = {name: value for name, value in flags.items() if value is not None}
    answer = deposits.deposit_change(rating, kind(on=on or rating.desk.today(), **given))
    fields = {"amount": answer.amount, "due": answer.due, "ends_service": answer.ends_service}
    reply.show(answer, fields)


@click.command()
@click.option("--amount", type=AMOUNT, required=True, help="The deposit.")
@click.option("--paid-on", type=DATE, required=True, help="The day that it was paid.")
@click.option("--refund-on", type=DATE, required=True, help="The day that it is returned.")
@click.option(
    "--rate",
    "rates",
    multiple=True,
    metavar="YEAR=PERCENT",
    help="A year's interest rate for this answer, such as 2026=3%. Default: the one on file.",
)
@click.option("--unpaid", type=AMOUNT, default="0", help="Unpaid bills to set against it.")
@click.option("--interest-paid-to", type=DATE, help="The day of the last yearly interest payment.")
@common.class_flag
@flag("--service-ended", "Service has ended, or was never connected.")
@click.option("--bills-paid", type=WHOLE, help="Bills paid in a row, to learn whether it is due.")
@click.option("--late-bills", type=WHOLE, default=0, help="Among the last 12. Default: 0.")
@flag("--disconnected", "Cut off for nonpayment during those bills.")
@flag("--delinquent-now", "A bill is delinquent now.")
@common.document_flags("refund statement")
@common.answer_flags
def refund(rates: tuple[str, ...], customer_class: str, **flags: Any) -> None:
    """A deposit's interest and refund, and whether it is due.

    \b
    cs-desk calc refund --amount 150 --paid-on 2025-10-01 --refund-on 2026-10-01 \\
        --rate 2025=4% --rate 2026=3%
    """
    reply, desk = Reply(flags), current_desk(make=False)
    record = {name: flags.pop(name) for name in PaymentRecord.__struct_fields__}
    if record["bills_paid"] is None and any(record.values()):
        raise Refusal("The payment record starts with the bills paid in a row. Add --bills-paid.")
    facts = RefundFacts(
        residential=is_residential(desk, customer_class),
        record=None if record["bills_paid"] is None else PaymentRecord(**record),
        **flags,
    )
    given: dict[int, Decimal] = {}
    for year, text in pairs("--rate", rates, "2026=3%"):
        number = parse_whole(year, FIRST_YEAR, LAST_YEAR)
        common.one_value(given, number, parse_percent(text), "--rate")
    try:
        answer = deposits.refund(desk, facts, given)
    except MissingRates as missing:
        wanted = " ".join(f"--rate {year}=N%" for year in missing.years[:10])
        raise Refusal(f"{missing.message} Add: {wanted}") from None
    if reply.pdf:
        from cs_desk.documents.letters.refund import refund_statement

        reply.save(refund_statement(desk.settings().letterhead, reply.to, answer))
    fields = {
        "interest": answer.interest.total,
        "applied": answer.applied,
        "refund": answer.refund,
        "still_owed": answer.still_owed,
        "due": {"yes": True, "no": False, "unknown": None}[answer.outcome],
        "years": [asdict(year) for year in answer.interest.years],
    }
    reply.show(answer, fields)
