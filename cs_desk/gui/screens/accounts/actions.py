"""All that the screen offers for an account, and why something does not apply."""

from collections.abc import Mapping
from typing import NamedTuple

from cs_desk.desk.accounts.briefing import Event
from cs_desk.desk.actions import catalog
from cs_desk.desk.billing.comparing import TOO_FEW
from cs_desk.desk.collection.terminations import NOT_ON
from cs_desk.desk.desk import Role
from cs_desk.desk.ledger.transfers import worth_transferring
from cs_desk.gui.screens.accounts.timeline import TimelineLine
from cs_desk.gui.screens.accounts.visit import Visit


class Offer(NamedTuple):
    title: str
    dialog: str = ""  # "module:function" in the dialogs package, unless it is declared
    words: str = ""  # what else a clerk might type to find it
    role: Role = "clerk"
    shortcut: str = ""
    intro: str = ""


# These change nothing, so they are the window's own and are not commands.
_QUESTIONS = {
    "compare": Offer("Why is my bill higher?", "comparing:compare", "compare", "read-only", "F4"),
    "may-disconnect": Offer("May we disconnect?", "may_disconnect:ask", "cut off", "read-only"),
    "calculator": Offer("Open a calculator", "choosing:calculator", "what if", "read-only"),
}
_DECLARED = {
    key: action.declared for key, action in catalog.ACTIONS.items() if action.declared.names_account
}
_OFFERS = {
    **{
        key: Offer(
            each.title, words=each.words, role=each.role, shortcut=each.shortcut, intro=each.intro
        )
        for key, each in _DECLARED.items()
    },
    **_QUESTIONS,
}
# Those with a key of their own come first, in the keyboard's order.
ACTIONS = dict(sorted(_OFFERS.items(), key=lambda pair: (not pair[1].shortcut, pair[1].shortcut)))
_ON_LINES = {key: each.on_line for key, each in _DECLARED.items() if each.on_line}
# The short name of each that is offered for a line of the timeline. A bill's usual ones lead, so
# that they keep their places from one bill to the next.
FOR_A_LINE = {
    "compare": "Why higher?",
    **{key: _ON_LINES[key].title for key in ("rebill", "dispute", *_ON_LINES)},
    "end-delay": "End the delay",
}
# These leave only a note on the timeline. By the note's kind, the action that undoes it.
_FOR_A_NOTE = {"excuse": "withdraw-excuse", "delay": "end-delay", "plan-ended": "restore-plan"}
# These apply only when something is waiting, so each earns a button while it does.
_WAITING = ("reconnect", "test-result", "answer-complaint", "refund", "end-hold")


def with_offers(visit: Visit, lines: list[TimelineLine]) -> list[TimelineLine]:
    """Each line with the actions that are for it."""
    found = {key: (each.record, each.which(visit.file)) for key, each in _ON_LINES.items()}

    def offers(line: TimelineLine) -> tuple[str, ...]:
        if isinstance(line.source, Event) and (undo := _FOR_A_NOTE.get(line.source.kind)):
            why_not = _DECLARED[undo].why_not
            return () if why_not and why_not(visit.file) else (undo,)
        declared = (
            key
            for key, (record, ids) in found.items()
            if line.record == record and line.record_id in ids
        )
        return (*line.actions, *declared)

    return [line._replace(actions=offers(line)) for line in lines]


def reasons(visit: Visit) -> dict[str, str]:
    """Why each is barred. An empty reason bars nothing."""
    billed = sum(period.bill_id is not None for period in visit.overview.periods)
    return {
        "compare": "" if billed > 1 else TOO_FEW,
        **{key: action.barred(visit.file) for key, action in catalog.ACTIONS.items()},
        "may-disconnect": NOT_ON.get(visit.account.status, ""),
    }


def suggested(visit: Visit, why: Mapping[str, str]) -> list[str]:
    """The actions without a key of their own that this account is likeliest to need."""
    briefing = visit.briefing
    read = any(each.kind != "estimate" for each in visit.overview.unbilled_reads)
    collecting = visit.overview.standing.past_due and not briefing.holds
    likely = [
        *(["transfer-credit"] if worth_transferring(visit.file) else []),
        *_WAITING,
        *(["true-read"] if read else []),
        *(["end-plan"] if briefing.plan and briefing.plan.status == "broken" else []),
        *(["refund-deposit"] if any(a.kind == "deposit-refund" for a in briefing.alerts) else []),
        *(["take-deposit"] if visit.file.case.demands else []),
        *(["may-disconnect"] if visit.overview.standing.past_due else []),
        *(["disconnect" if briefing.notice else "notice"] if collecting else []),
        *(["next-occupant", "second-service"] if visit.account.stopped_on else []),
        *("transfer", "stop", "charge", "adjust", "calculator"),
    ]
    return [key for key in likely if not why.get(key)]
