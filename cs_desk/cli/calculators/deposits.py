"""`calc deposit`, `calc added-deposit` and `calc refund`."""

from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from typing import Any

import click
from msgspec.structs import asdict

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import Input, inputs_of
from cs_desk.basics.typed import FIRST_YEAR, LAST_YEAR, parse_percent, parse_whole
from cs_desk.cli.calculators import common
from cs_desk.cli.calculators.common import Reply, call, fields_of, flags_of, rating_of
from cs_desk.cli.inputs import flag_of, input_options
from cs_desk.cli.output import pairs
from cs_desk.cli.place import current_desk
from cs_desk.desk.calculators import deposits
from cs_desk.rules.added_deposit import HeavyUseFacts, ResetFacts, TamperingFacts
from cs_desk.rules.deposit_interest import MissingRates
from cs_desk.rules.refund import PaymentRecord, RefundFacts

_CHANGES: dict[str, Callable[..., deposits.ChangeFacts]] = {
    "heavy-use": HeavyUseFacts,
    "reset": ResetFacts,
    "tampering": TamperingFacts,
}


@click.command()
@common.place_flags
@flags_of(deposits.deposit)
@common.factor_flag
@common.answer_flags
def deposit(**flags: Any) -> None:
    """Whether an applicant pays a deposit, and how much.

    \b
    cs-desk calc deposit --utility sienergy --area "Fort Bend County" --class residential \\
        --on 2026-07-01 --annual-billings 900
    """
    reply, rating = Reply(flags), rating_of(flags)
    with common.naming_figures():
        answer = call(deposits.deposit, flags, rating.desk, rating=rating)
    reply.show(answer, fields_of(answer, "required", "amount", "cap"))


def _change_inputs() -> dict[str, Input]:
    """Every kind's, with help that says which kinds take each."""
    found = {name: each for kind in _CHANGES.values() for name, each in inputs_of(kind).items()}
    for name, each in found.items():
        whys = ", ".join(why for why, kind in _CHANGES.items() if name in inputs_of(kind))
        found[name] = replace(each, optional=True, help=each.help or f"{whys}: {each.label}.")
    return found


@click.command("added-deposit")
@click.argument("why", type=click.Choice(list(_CHANGES), case_sensitive=False))
@common.place_flags
@input_options(_change_inputs().values())
@common.answer_flags
def added_deposit(why: str, **flags: Any) -> None:
    """An added deposit for heavy use or tampering, or a large customer's yearly reset.

    \b
    cs-desk calc added-deposit heavy-use --utility sienergy --area "Fort Bend County" \\
        --on 2026-07-01 --held 75 --estimated 450 --actual 900
    """
    reply, rating = Reply(flags), rating_of(flags)
    taken = inputs_of(_CHANGES[why])
    for name, each in _change_inputs().items():
        if flags[name] is not None and name not in taken:
            raise click.UsageError(f"{why} does not take {flag_of(each)}.")
        if flags[name] is None and name in taken and taken[name].required:
            raise click.UsageError(f"{why} needs {flag_of(each)}.")
    answer = deposits.deposit_change(rating, call(_CHANGES[why], flags, rating.desk))
    reply.show(answer, fields_of(answer, "amount", "due", "ends_service"))


@click.command()
@flags_of(RefundFacts)
@click.option(
    "--rate",
    "rates",
    multiple=True,
    metavar="YEAR=PERCENT",
    help="A year's interest rate for this answer, such as 2026=3%. Default: the one on file.",
)
@common.class_flag
@common.document_flags("refund statement")
@common.answer_flags
def refund(rates: tuple[str, ...], **flags: Any) -> None:
    """A deposit's interest and refund, and whether it is due.

    \b
    cs-desk calc refund --amount 150 --paid-on 2025-10-01 --refund-on 2026-10-01 \\
        --rate 2025=4% --rate 2026=3%
    """
    reply, desk = Reply(flags), current_desk(make=False)
    record = None if flags["bills_paid"] is None else call(PaymentRecord, flags)
    if not record and any(flags[name] for name in inputs_of(PaymentRecord)):
        raise Refusal("The payment record starts with the bills paid in a row. Add --bills-paid.")
    facts = call(RefundFacts, flags, desk, record=record)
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
        **fields_of(answer, "applied", "refund", "still_owed"),
        "due": {"yes": True, "no": False, "unknown": None}[answer.outcome],
        "years": [asdict(year) for year in answer.interest.years],
    }
    reply.show(answer, fields)
