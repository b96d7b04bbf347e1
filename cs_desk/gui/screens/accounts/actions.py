"""All that can be done on an account, and why an action does not apply."""

from typing import NamedTuple

from cs_desk.desk.care.collection import NOT_ON
from cs_desk.desk.opening import Role
from cs_desk.gui.screens.accounts.timeline import Line
from cs_desk.gui.screens.accounts.visit import Visit


class Action(NamedTuple):
    title: str
    dialog: str  # "module:function" in the dialogs package; it takes the Visit
    words: str = ""  # what else a clerk might type to find it
    role: Role = "clerk"
    shortcut: str = ""


ACTIONS = {
    "pay": Action("Take a payment", "money:pay", "cash check card receipt", shortcut="F2"),
    "note": Action("Add a note", "contact:note", "call", shortcut="F3"),
    "compare": Action("Why is my bill higher?", "comparing:compare", "compare", "read-only", "F4"),
    "plan": Action("Start a payment plan", "relief:plan", "deferred can't pay", shortcut="F6"),
    "read": Action("Key a read", "reads:key", "meter reading", shortcut="F7"),
    "bill": Action("Preview and post a bill", "bills:post", shortcut="F8"),
    "edit": Action("Edit details", "details:edit", "name address phone priority", shortcut="F9"),
    "transfer": Action("Transfer service", "moving:transfer", "move"),
    "stop": Action("Stop service", "moving:stop", "move out final close"),
    "reconnect": Action("Reconnect", "moving:turn_on", "gas on"),
    "next-occupant": Action("Start the next occupant", "moving:next_occupant", "move in service"),
    "second-service": Action("Start another service", "moving:another", "same customer returning"),
    "estimate": Action("Estimate a read", "reads:estimate", "meter"),
    "remove-read": Action("Remove a read", "reads:remove", "wrong"),
    "postcard": Action("Send a self-read postcard", "reads:postcard", "meter"),
    "change-meter": Action("Change the meter", "details:change", "exchange replace"),
    "correct-meter": Action("Correct the meter's details", "details:correct", "dials multiplier"),
    "charge": Action("Add a service charge", "bills:charge", "fee"),
    "withdraw-charge": Action("Withdraw a charge", "bills:withdraw", "service fee waive"),
    "rebill": Action("Cancel and rebill", "corrections:rebill", "correct misread", "supervisor"),
    "cancel-bill": Action("Cancel the last bill", "corrections:cancel", "", "supervisor"),
    "true-read": Action("True read after estimates", "corrections:true_read", "", "supervisor"),
    "meter-error": Action("Correct a meter error", "corrections:error", "fast slow", "supervisor"),
    "stopped-meter": Action("Bill a stopped meter", "corrections:stopped", "stuck", "supervisor"),
    "adjust": Action("Make an adjustment", "money:adjust", "credit charge write off"),
    "refund": Action("Refund a credit", "money:refund", "overpayment"),
    "returned": Action("Returned check", "money:returned", "bounced payment", "supervisor"),
    "reverse": Action("Reverse an entry", "money:reverse", "undo mistake", "supervisor"),
    "take-deposit": Action("Take a deposit", "deposits:take", "added"),
    "credit-interest": Action("Credit deposit interest", "deposits:interest", "yearly"),
    "refund-deposit": Action("Refund the deposit", "deposits:refund", "return"),
    "delay": Action("Grant the elderly delay", "relief:delay", "60 senior due date"),
    "end-delay": Action("End the elderly delay", "relief:end_delay"),
    "end-plan": Action("End the payment plan", "relief:end_plan", "broken"),
    "medical": Action("Add a medical hold", "holds:medical", "ill sick doctor physician"),
    "pledge": Action("Record a pledge", "holds:pledge", "energy assistance agency"),
    "dispute": Action("Dispute a bill", "holds:dispute", "withhold"),
    "exclude": Action("Exclude a debt", "holds:exclude", "disconnection"),
    "clear-estimate": Action("Clear an estimate", "holds:clear_estimate", "collection access"),
    "end-hold": Action("End a hold or dispute", "holds:end", "resolve medical pledge"),
    "notice": Action("Send a termination notice", "collection:notice", "delinquent cutoff"),
    "disconnect": Action("Disconnect", "collection:disconnect", "shut cut gas off"),
    "may-disconnect": Action("May we disconnect?", "collection:ask", "cut off", "read-only"),
    "complaint": Action("Record a complaint", "contact:complaint"),
    "answer-complaint": Action("Answer a complaint", "contact:answer"),
    "meter-test": Action("Request a meter test", "contact:meter_test"),
    "test-result": Action("Enter the test result", "contact:test_result", "meter"),
    "calculator": Action("Open a calculator", "choosing:calculator", "what if", "read-only"),
}
# Offered for a line of the timeline: its short name, and why it is barred when no line fits.
FOR_A_LINE = {
    "compare": ("Why higher?", ""),
    "dispute": ("Dispute", ""),
    "rebill": ("Rebill", "There is no bill to correct."),
    "cancel-bill": ("Cancel bill", "There is no bill to cancel."),
    "clear-estimate": ("Clear estimate", ""),
    "returned": ("Returned check", "No check or bank payment stands on this account."),
    "reverse": ("Reverse", "No payment, adjustment, deposit or refund stands on this account."),
    "exclude": ("Exclude", ""),
    "bill": ("Post the bill", ""),
    "remove-read": ("Remove", "No read is waiting to be billed."),
    "withdraw-charge": ("Withdraw", "No service charge is waiting for the next bill."),
    "end-plan": ("End the plan", ""),
    "disconnect": ("Disconnect", ""),
    "answer-complaint": ("Answer", ""),
    "test-result": ("Enter the result", ""),
    "end-hold": ("End the hold", ""),
}
# These apply only when something is waiting, so each earns a button while it does.
_WAITING = ("reconnect", "test-result", "answer-complaint", "refund", "end-hold")


def reasons(visit: Visit, lines: list[Line]) -> dict[str, str]:
    """Why each action is barred, whatever the user's role. An empty reason bars nothing."""
    overview, barred = visit.overview, visit.care.barred
    offered = {key for line in lines for key in line.actions}
    why = {key: none for key, (_, none) in FOR_A_LINE.items() if key not in offered}
    why["meter-error"] = why["stopped-meter"] = why.get("rebill", "")
    why["correct-meter"] = barred["change-meter"]
    if "cancel-bill" not in offered or not overview.periods[-1].estimated:
        why["true-read"] = "The last bill was not estimated."
    why["may-disconnect"] = NOT_ON.get(overview.account.status, "")
    if overview.account.status != "closed":
        why["next-occupant"] = "Stop or transfer this service first."
    if not (overview.unbilled_reads or barred["bill"]):
        return (
            why | barred | {"bill": "No read is waiting to be billed. Key or estimate one first."}
        )
    return why | barred


def suggested(visit: Visit, why: dict[str, str]) -> list[str]:
    """The actions without a key of their own that this account is likeliest to need."""
    care = visit.care
    read = any(each.kind != "estimate" for each in visit.overview.unbilled_reads)
    collecting = visit.overview.standing.past_due and not care.holds
    likely = [
        *_WAITING,
        *(["true-read"] if read else []),
        *(["end-plan"] if care.plan and care.plan.status == "broken" else []),
        *(["refund-deposit"] if any(a.title == "Deposit refund due" for a in care.alerts) else []),
        *(["may-disconnect"] if visit.overview.standing.past_due else []),
        *(["disconnect" if care.notice else "notice"] if collecting else []),
        *(["next-occupant", "second-service"] if visit.account.stopped_on else []),
        *("transfer", "stop", "charge", "adjust", "calculator"),
    ]
    return [key for key in likely if not why.get(key)]
