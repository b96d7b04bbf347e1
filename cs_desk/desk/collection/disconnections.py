"""Whether the gas may be cut off, and recording that it was: 7.45(4), 7.460."""

from datetime import date
from typing import Annotated

from msgspec.structs import replace

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day
from cs_desk.accounts.model import OffReason
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    YES_NO,
    Input,
    one_of,
)
from cs_desk.basics.names import unknown
from cs_desk.collection.arrears import Arrears
from cs_desk.desk.accounts import shutoffs
from cs_desk.desk.accounts.tampering import paid_first_rule
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.calculators import calendar
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.terminations import (
    CAUSE_TITLES,
    DESPITE_CREDIT,
    NOT_ON,
    check_no_credit,
    cited,
    live_notice_ids,
    protections,
)
from cs_desk.desk.desk import Desk
from cs_desk.rules.disconnection.decision import (
    Disconnection,
    decide_disconnection,
)
from cs_desk.rules.disconnection.facts import CAUSES, DEBTS, Cause
from cs_desk.rules.working_days import WorkingDays

_OFF_REASONS: dict[Cause, OffReason] = {
    "nonpayment": "nonpayment",
    "deposit": "deposit",
    "tampering": "tampering",
    "danger": "danger",
    "request": "request",
}


def judge_disconnection(
    case: Arrears,
    days: WorkingDays,
    cause: Cause = "nonpayment",
    on: date | None = None,
    chance_to_remedy: bool = False,
) -> Disconnection:
    if cause not in CAUSES:
        raise unknown("cause", cause, CAUSES, "cause")
    if reason := NOT_ON.get(case.account.status):
        raise Refusal(reason)
    facts = case.disconnection_facts(cause, on or case.today)
    return decide_disconnection(replace(facts, chance_to_remedy=chance_to_remedy), days)


def why_not(case: Arrears, answer: Disconnection) -> str:
    """What bars it today, and nothing that does not. Empty when it is allowed."""
    if answer.outcome == "unknown":
        county = case.account.premises.county
        if not county:
            return "The weather cannot be checked with no county on the account, 7.460. Add it."
        return (
            f"Today's weather for {county} County is not on file, 7.460(b)(1). A supervisor "
            "enters it on the To do screen."
        )
    bars = protections(answer.bars) or answer.bars
    return "" if answer.allowed else f"{answer.verdict}. {cited(bars)}"


def disconnection_decision(
    desk: Desk,
    account_id: int,
    cause: Cause = "nonpayment",
    on: date | None = None,
    chance_to_remedy: bool = False,
) -> Disconnection:
    """For today, unless a later day is given. A later day's weather is never known."""
    case = load_case(desk, account_id)
    if on and check_day(on, case.today + FURTHEST_AHEAD, "on") < case.today:
        raise Refusal("That day has passed. Ask about today or a later day.", "on")
    return judge_disconnection(case, calendar(desk), cause, on, chance_to_remedy)


def noticed_cause(file: AccountFile) -> Cause:
    """That of the notice that stands, with bills before a deposit."""
    return next((notice.cause for notice in file.case.live_notices), "nonpayment")


@account_action(
    key="disconnect",
    title="Disconnect",
    confirm="Record the disconnection",
    done="Recorded the disconnection.",
    undo="strike-disconnection",
    intro="This records that the gas is turned off today. The account stays open.",
    words="shut cut gas off",
    danger=True,
    why_not=lambda file: NOT_ON.get(file.account.status, ""),
    on_line=OnLine("Disconnect", "notice", live_notice_ids),
)
def disconnect(
    books: AccountBooks,
    cause: Annotated[
        Cause, Input("Cause", one_of(CAUSE_TITLES), suggest=noticed_cause)
    ] = "nonpayment",
    chance_to_remedy: Annotated[
        bool, Input("The customer was told, and had time to put it right", YES_NO)
    ] = False,
    despite_credit: Annotated[bool, DESPITE_CREDIT] = False,
) -> None:
    """Only a plain yes from the rule allows it."""
    desk, case = books.desk, load_case(books.desk, books.account.id)
    answer = judge_disconnection(case, calendar(desk), cause, None, chance_to_remedy)
    if not answer.allowed:
        raise Refusal(why_not(case, answer))
    if cause in DEBTS and not despite_credit:
        check_no_credit(case, cause)
    shutoffs.shut_off(desk, case.account.id, case.today, _OFF_REASONS.get(cause, "other"))
    books.action.detail = f"{CAUSES[cause][1]}. {answer.explained()}"
    books.notes.extend(answer.lines())
    if cause == "tampering" and (rule := paid_first_rule(books)):
        books.notes.append(
            "Add the tampering charge, bill any gas taken and demand the added deposit. The gas "
            f"stays off until they are paid. [{rule}]"
        )
