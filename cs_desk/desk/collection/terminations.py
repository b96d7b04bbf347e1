"""Termination notices. Each passes through the rule: 7.45(4), 7.460."""

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal
from typing import Annotated

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.accounts.checking import FURTHEST_AHEAD, check_day
from cs_desk.accounts.model import Account
from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import (
    DATE,
    WHOLE,
    YES_NO,
    Input,
    one_of,
)
from cs_desk.basics.language import say, short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.names import unknown
from cs_desk.collection.arrears import Arrears
from cs_desk.collection.records import Notice
from cs_desk.desk import papers
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.books import AccountBooks
from cs_desk.desk.actions.declaring import OnLine, account_action
from cs_desk.desk.actions.money_inputs import GivenReason, first_of
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.actions.printing import Printout
from cs_desk.desk.billing import messages
from cs_desk.desk.calculators import calendar
from cs_desk.desk.calls import notes
from cs_desk.desk.collection.cases import load_arrears, load_case
from cs_desk.desk.desk import Desk
from cs_desk.ledger.open_items import unpaid
from cs_desk.rules.answer import day_text
from cs_desk.rules.disconnection.decision import (
    NoticeDates,
    notice_dates,
)
from cs_desk.rules.disconnection.facts import CAUSES, DEBTS, Cause, DisconnectionFacts
from cs_desk.rules.disconnection.timeline import Bar, Timeline
from cs_desk.rules.working_days import WorkingDays
from cs_desk.store.collection import records
from cs_desk.store.ledger import entries, open_items

NOT_ON = {"off": "The gas is off already.", "closed": "This account is closed."}
CAUSE_TITLES = {key: title for key, (_, title) in CAUSES.items()}
DESPITE_CREDIT = Input(
    "Go on despite the credit",
    YES_NO,
    help="Go on though the customer holds a credit that could pay it.",
)


class NoticeCase(Struct, frozen=True):
    """A notice that may lawfully go out today."""

    account: Account
    amount: Decimal
    dates: NoticeDates
    facts: DisconnectionFacts


class Barred(Struct, frozen=True):
    account: Account
    amount: Decimal  # past due
    reason: str


def lawful_notice(
    case: Arrears,
    days: WorkingDays,
    disconnect_on: date | None = None,
    despite_credit: bool = False,
    cause: Cause = "nonpayment",
) -> NoticeCase:
    """`despite_credit` sends it though another of the customer's accounts holds a credit."""
    if reason := NOT_ON.get(case.account.status):
        raise Refusal(f"{reason} No notice is needed.")
    if notice := case.notice_for(cause):
        raise Refusal(
            f"The notice of {day_text(notice.mailed)} still stands, for "
            f"{dollars(case.noticed(notice))}. Reprint it if it was lost."
        )
    if case.due_for(cause) is None:
        nothing = "No deposit is owed" if cause == "deposit" else "Nothing is due"
        raise Refusal(f"{nothing}, so there is no ground for a notice.")
    facts, amount = case.disconnection_facts(cause), case.delinquent(cause)
    if not amount and (held := protections(Timeline(facts, days).standing)):
        raise Refusal(cited(held))
    freezes = frozenset(day for day in facts.freezes if facts.due and day >= facts.due)
    facts = replace(facts, notice_mailed=case.today, notice_states=disconnect_on, freezes=freezes)
    if case.home and case.today in freezes:
        raise Refusal(
            "There is an extreme weather emergency today, and collection waits until it is over. "
            "[7.460(c)]"
        )
    try:
        dates = notice_dates(facts, days)
    except Refusal as refusal:
        raise Refusal(refusal.message, "disconnect_on" if disconnect_on else "") from None
    if not despite_credit:
        check_no_credit(case, cause)
    facts = replace(facts, notice_states=dates.disconnect_on)
    return NoticeCase(case.account, amount, dates, facts)


def check_no_credit(case: Arrears, cause: Cause) -> None:
    if cause == "deposit" and case.open.credit:
        raise Refusal(
            f"This account has a credit of {dollars(case.open.credit)}, which may have been meant "
            "for the deposit. Reverse that payment and take it as the deposit, or choose to go on.",
            "despite_credit",
        )
    if held := case.credit_elsewhere:
        credits = " and ".join(f"{dollars(o.open.credit)} on account {o.number}" for o in held)
        raise Refusal(
            f"This customer has a credit of {credits}. Transfer it here first, or choose to go on "
            "without it.",
            "despite_credit",
        )


def notice_decision(
    desk: Desk,
    account_id: int,
    disconnect_on: date | None = None,
    despite_credit: bool = False,
    cause: Cause = "nonpayment",
) -> NoticeCase:
    if cause not in DEBTS:
        raise unknown("cause", cause, DEBTS, "cause")
    if disconnect_on:
        check_day(disconnect_on, desk.today() + FURTHEST_AHEAD, "disconnect_on")
    case = load_case(desk, account_id)
    return lawful_notice(case, calendar(desk), disconnect_on, despite_credit, cause)


def notice_candidates(desk: Desk) -> list[int]:
    """The accounts that may be delinquent, to put to `notice_cases` a chunk at a time."""
    return open_items.behind(desk.db, "active", desk.today())


def notice_cases(desk: Desk, account_ids: Sequence[int]) -> list[NoticeCase | Barred]:
    """An account with nothing past due is left out."""
    return _judged(desk, load_arrears(desk, account_ids))


def _judged(desk: Desk, cases: dict[int, Arrears]) -> list[NoticeCase | Barred]:
    days, judged = calendar(desk), list[NoticeCase | Barred]()
    for case in cases.values():
        if case.behind:
            try:
                judged.append(lawful_notice(case, days))
            except Refusal as refusal:
                judged.append(Barred(case.account, unpaid(case.behind), refusal.message))
    return judged


def _bars_to_notice(file: AccountFile) -> dict[Cause, str]:
    """For bills, and for a deposit if one is owed. An empty reason bars nothing."""
    bars: dict[Cause, str] = {}
    for cause in DEBTS if file.case.demands else DEBTS[:1]:
        try:
            lawful_notice(file.case, calendar(file.desk), despite_credit=True, cause=cause)
            bars[cause] = ""
        except Refusal as refusal:
            bars[cause] = refusal.message
    return bars


def _why_no_notice(file: AccountFile) -> str:
    bars = _bars_to_notice(file)
    if not all(bars.values()):
        return ""
    return bars["deposit"] if "deposit" in bars and not file.case.behind else bars["nonpayment"]


def _cause_for_notice(file: AccountFile) -> Cause | None:
    return next((cause for cause, bar in _bars_to_notice(file).items() if not bar), None)


def _notice_paper(desk: Desk, outcome: Outcome) -> Printout:
    return "Termination notice", lambda: papers.notice_pdf(desk, outcome.account.id)


@account_action(
    key="notice",
    title="Send a termination notice",
    confirm="Record and print",
    done="Recorded the notice. Mail it or hand it over today.",
    undo="withdraw-notice",
    example="--pdf notice.pdf",
    words="delinquent cutoff",
    why_not=_why_no_notice,
    paper=_notice_paper,
)
def send_notice(
    books: AccountBooks,
    disconnect_on: Annotated[
        date | None,
        Input("Disconnection date on the notice", DATE, placeholder="The earliest that is lawful"),
    ] = None,
    despite_credit: Annotated[bool, DESPITE_CREDIT] = False,
    cause: Annotated[
        Cause,
        Input("For", one_of({key: CAUSE_TITLES[key] for key in DEBTS}), suggest=_cause_for_notice),
    ] = "nonpayment",
) -> Notice:
    """Record a notice as mailed or handed over today."""
    desk, key = books.desk, books.account.id
    lawful = notice_decision(desk, key, disconnect_on, despite_credit, cause)
    [notice] = _record(desk, [lawful], load_arrears(desk, [key]))
    books.action.detail = f"{dollars(notice.amount)}, to disconnect on {notice.disconnect_on}"
    books.figures += [
        ("Deposit past due" if notice.demand_id else "Past due", dollars(notice.amount)),
        ("Mailed or handed over", day_text(notice.mailed)),
        ("Last day to pay", day_text(notice.last_day_to_pay)),
        ("May be disconnected from", day_text(notice.disconnect_on)),
    ]
    books.notes.append("It must go out today.")
    return notice


def send_notices(desk: Desk, account_ids: Sequence[int]) -> list[Notice | Barred]:
    """One chunk, judged again under its locks: someone may have paid since it was listed."""
    with desk.action("termination notices") as action:
        desk.db.lock("accounts", account_ids)
        cases = load_arrears(desk, account_ids)
        judged = _judged(desk, cases)
        lawful = [each for each in judged if isinstance(each, NoticeCase)]
        sent = {notice.account_id: notice for notice in _record(desk, lawful, cases)}
        action.account, action.detail = notes.about([each.account.number for each in lawful])
        if not lawful:
            action.skip()
    return [each if isinstance(each, Barred) else sent[each.account.id] for each in judged]


def _record(desk: Desk, lawful: Sequence[NoticeCase], cases: dict[int, Arrears]) -> list[Notice]:
    if not lawful:
        return []
    notices = []
    for each in lawful:
        case = cases[each.account.id]
        demands = [d.id for d, _ in case.late_demands] if each.facts.cause == "deposit" else []
        notices.append(
            Notice(
                id=0,
                account_id=each.account.id,
                mailed=each.dates.mailed,
                due=each.dates.due,
                last_day_to_pay=each.dates.last_day_to_pay,
                disconnect_on=each.dates.disconnect_on,
                amount=each.amount,
                protected=ZERO if demands else case.protected_total,
                through_entry=entries.last_id(desk.db, each.account.id),
                clerk=desk.clerk,
                demand_id=max(demands, default=None),
            )
        )
    sent = records.add_notices(desk.db, notices)
    accounts, facts = [each.account for each in lawful], [each.facts for each in lawful]
    papers.file_notices(desk, sent, accounts, facts, calendar(desk))
    return sent


def protections(bars: Iterable[Bar]) -> list[Bar]:
    return [bar for bar in bars if bar.kind in ("excluded", "plan", "dispute", "medical", "pledge")]


def cited(bars: Iterable[Bar]) -> str:
    return " ".join(f"{bar.reason.text} [{bar.reason.rule}]" for bar in bars)


def live_notice_ids(file: AccountFile) -> list[int]:
    return [notice.id for notice in file.case.live_notices if file.account.status == "active"]


def _last_notices(file: AccountFile) -> dict[int, str]:
    """One that is paid would stand again if the check came back, so it can be withdrawn too."""
    last = {notice.cause: notice for notice in file.case.notices}
    return {
        notice.id: f"{CAUSE_TITLES[notice.cause]}: {dollars(notice.amount)}, sent "
        f"{short_date(notice.mailed)}"
        for notice in sorted(last.values(), key=lambda notice: -notice.id)
        if file.case.today <= notice.disconnect_on + file.case.notice_lasts
    }


@account_action(
    key="withdraw-notice",
    title="Withdraw a termination notice",
    confirm="Withdraw the notice",
    done="Withdrew the notice.",
    undo="notice",
    example='--reason "The payment was posted to a neighbor."',
    words="undo mistake cancel",
    danger=True,
    why_not=lambda file: "" if _last_notices(file) else "No termination notice stands.",
    on_line=OnLine("Withdraw", "notice", _last_notices),
)
def withdraw_notice(
    books: AccountBooks,
    notice_id: Annotated[
        int,
        Input(
            "Notice",
            WHOLE,
            flag="notice",
            help="The notice's number. Default: the latest.",
            default=first_of(_last_notices),
            choices=_last_notices,
        ),
    ],
    reason: GivenReason,
) -> None:
    reason = clean(reason, "reason", required="why the notice is withdrawn")
    desk, account = books.desk, books.account
    case = load_arrears(desk, [account.id])[account.id]
    if not (notice := next((each for each in case.notices if each.id == notice_id), None)):
        raise Refusal("That notice has been withdrawn, or is not on this account.", "notice_id")
    for event in case.events:
        if event.reason == notice.cause and event.day >= notice.disconnect_on:
            raise Refusal(
                f"The gas was turned off on {short_date(event.day)}, after this notice. If that "
                "was an error too, a supervisor strikes the disconnection first."
            )
    records.withdraw_notice(books.db, notice.id)
    books.action.detail = f"The notice of {short_date(notice.mailed)}: {reason}"
    notes.keep(desk, [account.id], "notice-withdrawn", books.action.detail)
    wording = say(account.customer.language, "messages.withdrawn", day=notice.mailed)
    messages.add_message(desk, account.id, wording)
    books.notes.append("No disconnection can follow it. The next bill says that it is withdrawn.")
