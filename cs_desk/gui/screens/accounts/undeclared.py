"""The actions that have no declaration yet. One that gains it loses its rows here."""

from typing import NamedTuple

from cs_desk.desk.opening import Role
from cs_desk.gui.screens.accounts.timeline import Line
from cs_desk.gui.screens.accounts.visit import Visit


class Row(NamedTuple):
    title: str
    dialog: str  # "module:function" in the dialogs package; it takes the Visit
    words: str = ""  # what else a clerk might type to find it
    role: Role = "clerk"
    shortcut: str = ""


ACTIONS = {
    "bill": Row("Preview and post a bill", "bills:post", shortcut="F8"),
    "transfer": Row("Transfer service", "moving:transfer", "move"),
    "stop": Row("Stop service", "moving:stop", "move out final close"),
    "reconnect": Row("Reconnect", "moving:turn_on", "gas on"),
    "next-occupant": Row("Start the next occupant", "moving:next_occupant", "move in service"),
    "second-service": Row("Start another service", "moving:another", "same customer returning"),
    "estimate": Row("Estimate a read", "reads:estimate", "meter"),
    "rebill": Row("Cancel and rebill", "corrections:rebill", "correct misread", "supervisor"),
    "cancel-bill": Row("Cancel the last bill", "corrections:cancel", "", "supervisor"),
    "true-read": Row("True read after estimates", "corrections:true_read", "", "supervisor"),
    "meter-error": Row("Correct a meter error", "corrections:error", "fast slow", "supervisor"),
    "stopped-meter": Row("Bill a stopped meter", "corrections:stopped", "stuck", "supervisor"),
    "meter-test": Row("Request a meter test", "meter_tests:meter_test"),
    "test-result": Row("Enter the test result", "meter_tests:test_result", "meter"),
}
# Offered for a line of the timeline: its short name, and why it is barred when no line fits.
FOR_A_LINE = {
    "rebill": ("Rebill", "There is no bill to correct."),
    "cancel-bill": ("Cancel bill", "There is no bill to cancel."),
    "bill": ("Post the bill", ""),
    "test-result": ("Enter the result", ""),
}


def reasons(visit: Visit, lines: list[Line]) -> dict[str, str]:
    """Why each action is barred, whatever the user's role. An empty reason bars nothing."""
    overview, barred = visit.overview, visit.care.barred
    offered = {key for line in lines for key in line.actions}
    why = {key: none for key, (_, none) in FOR_A_LINE.items() if key not in offered}
    why["meter-error"] = why["stopped-meter"] = why.get("rebill", "")
    if "cancel-bill" not in offered or not overview.periods[-1].estimated:
        why["true-read"] = "The last bill was not estimated."
    if overview.account.status != "closed":
        why["next-occupant"] = "Stop or transfer this service first."
    if not (overview.unbilled_reads or barred["bill"]):
        return (
            why | barred | {"bill": "No read is waiting to be billed. Key or estimate one first."}
        )
    return why | barred
