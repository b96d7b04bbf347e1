"""What each kind of To do asks of the clerk, and the actions that are done in place."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtWidgets import QWidget

from cs_desk.accounts.text import clean
from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import counted
from cs_desk.basics.money import ZERO, dollars
from cs_desk.basics.typed import parse_month
from cs_desk.desk.actions.outcome import Outcome, preview
from cs_desk.desk.calls import notes
from cs_desk.desk.collection import weather
from cs_desk.desk.collection.cases import chunks
from cs_desk.desk.deposits import refunding
from cs_desk.desk.desk import Desk, Role, new_token
from cs_desk.desk.ledger import write_offs
from cs_desk.desk.meters import meter_tests
from cs_desk.desk.todo import yearly
from cs_desk.desk.todo.listing import CORRECTION, OWES_ELSEWHERE, ToDoItem
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.close_month import CloseMonthDialog
from cs_desk.gui.screens.todo import approvals
from cs_desk.gui.widgets.dialogs import ActionDialog, Effects
from cs_desk.gui.widgets.document import DocumentDialog
from cs_desk.gui.widgets.fields import TextField
from cs_desk.gui.widgets.tasks import TaskBar, TaskProgress, Work

Items = Sequence[ToDoItem]


class Jobs:
    """Each says what it will do first. Work on many accounts runs off the window's thread."""

    def __init__(self, shell: Shell, parent: QWidget, changed: Callable[[], object]) -> None:
        self.shell, self.desk, self.tasks = shell, shell.desk, TaskBar(shell.desk)
        self._parent, self._changed = parent, changed

    def _confirm(
        self, title: str, verb: str, effects: Effects, work: Work, done: Callable[[Any], object]
    ) -> None:
        def start(_: object) -> None:
            self.tasks.start(title, work, done, ended=self._changed, changes_data=True)

        ActionDialog(self._parent, title, verb).start(lambda: None, lambda: effects, start)

    def settle(self, items: Items) -> None:
        ids = _ids(items)

        def work(desk: Desk, progress: TaskProgress) -> list[refunding.Owed]:
            batches = chunks(ids, progress)
            return [owed for chunk in batches for owed in refunding.settle_deposits(desk, chunk)]

        def done(settled: list[refunding.Owed]) -> None:
            paid = [owed.amount for owed in settled if owed.amount is not None]
            said = f"Credited {dollars(sum(paid, ZERO))} to {counted(len(paid), 'account')}."
            problem = next((f" {owed.problem}" for owed in settled if owed.problem), "")
            self.shell.toast(said + problem, "bad" if problem else "good")

        known = [item.amount for item in items if item.amount is not None]
        effects: Effects = [
            ("Accounts", f"{len(known):,}"),
            ("Credited in all", dollars(sum(known, ZERO))),
            "Each credit goes toward the next bill, which says what it is for.",
        ]
        self._confirm("Credit what deposits have earned", "Credit", effects, work, done)

    def write_off(self, items: Items) -> None:
        ids, title = _ids(items), "Write off old debts"
        dialog = ActionDialog(self._parent, title, "Write off", danger=True)
        reason = dialog.form.add(TextField("reason", "Reason"))
        effects: Effects = [
            ("Accounts", f"{len(ids):,}"),
            ("To bad debt in all", dollars(sum((item.amount or ZERO for item in items), ZERO))),
            "Each is checked again first, since someone may have paid.",
        ]

        def start(why: str) -> None:
            def work(desk: Desk, progress: TaskProgress) -> list[Outcome | Refusal]:
                batches = chunks(ids, progress)
                return [
                    each for some in batches for each in write_offs.write_off_many(desk, some, why)
                ]

            self.tasks.start(title, work, self._written_off, ended=self._changed, changes_data=True)

        dialog.start(lambda: clean(reason.value(), "reason"), lambda: effects, start)

    def _written_off(self, results: list[Outcome | Refusal]) -> None:
        gone = [each.balance_before - each.balance for each in results if isinstance(each, Outcome)]
        said = f"Wrote off {dollars(sum(gone, ZERO))} on {counted(len(gone), 'account')}."
        if left := [each.message for each in results if isinstance(each, Refusal)]:
            said += f" Left {counted(len(left), 'account')}: {left[0]}"
        self.shell.toast(said, "warn" if left else "good")

    def postcards(self, items: Items) -> None:
        ids, title = _ids(items), "Self-read postcards"
        self._confirm(
            title,
            "Make the cards",
            f"{counted(len(ids), 'card')} will be made to print, and recorded as sent today.",
            lambda desk, _: notes.send_postcards(desk, ids),
            lambda cards: DocumentDialog(self._parent, title, cards).open(),
        )

    def offered(self, items: Items) -> None:
        ids = _ids(items)
        self._confirm(
            "Payment schedule offered",
            "Record",
            f"The offer will be noted on {counted(len(ids), 'account')}.",
            lambda desk, _: weather.offer_schedules(desk, ids),
            lambda _: self.shell.toast("The offer is recorded."),
        )

    def queue_notices(self, _: Items) -> None:
        self._confirm(
            "Yearly notices",
            "Put on the bills",
            "Both notices will be printed once, on the next bill of every open account.",
            lambda desk, _: yearly.queue_information(desk),
            lambda count: self.shell.toast(
                f"The notices wait for the next bill of {count:,} accounts."
            ),
        )

    def approve(self, items: Items) -> None:
        approvals.approve(self.shell, self._parent, items[0], self._changed)

    def decline(self, items: Items) -> None:
        approvals.decline(self.shell, self._parent, items[0], self._changed)

    def close_month(self, items: Items) -> None:
        month = parse_month(str(items[0].about))
        CloseMonthDialog(self.shell, self._parent, self._changed, month).open()

    def mark_sent(self, items: Items) -> None:
        dialog = ActionDialog(self._parent, "Yearly notice sent", "Record", items[0].text)
        how = dialog.form.add(TextField("how", "How and when it was sent"))
        dialog.start(
            lambda: yearly.mark_given(self.desk, str(items[0].about), how.value()),
            then=lambda _: self._changed(),
        )

    def finish_correction(self, items: Items) -> None:
        [key], token = _ids(items), new_token()

        def effects() -> Effects:
            outcome = preview(meter_tests.finish_correction, self.desk, key)
            lines: list[str | tuple[str, str]] = [
                (f"Bill {c.old_id}", f"{dollars(c.before.total)} to {dollars(c.after.total)}")
                for c in outcome.changes
                if c.after
            ]
            return [*lines, ("Balance after", dollars(outcome.balance))]

        ActionDialog(self._parent, "Finish a meter correction", "Correct").start(
            lambda: meter_tests.finish_correction(self.desk, key, token=token),
            effects,
            lambda _: self._changed(),
        )


def _ids(items: Items) -> list[int]:
    if not (ids := [item.account.id for item in items if item.account]):
        raise Refusal("No account is selected. Select one first.")
    return ids


@dataclass(frozen=True)
class ToDoJob:
    title: str
    do: Callable[[Jobs, Items], object]
    many: bool = False
    role: Role = "clerk"
    barred: Callable[[ToDoItem], str] = lambda _: ""


def _on_account(
    title: str, action: str, barred: Callable[[ToDoItem], str] = lambda _: ""
) -> ToDoJob:
    """One of the Accounts screen's own actions."""
    return ToDoJob(
        title,
        lambda jobs, items: jobs.shell.open("accounts", (_ids(items)[0], action)),
        barred=barred,
    )


@dataclass(frozen=True)
class KindOfWork:
    advice: str
    jobs: tuple[ToDoJob, ...] = ()
    tab: str = ""  # of the Tariffs screen, for work that is on no account


KINDS = {
    "interruptions": KindOfWork(
        "A major outage of over four hours is reported in writing within 48 hours, 7.45(1)(C).",
        tab="Service records",
    ),
    "approvals": KindOfWork(
        "Each is over a clerk's limit, and is not posted until a supervisor approves it.",
        (
            ToDoJob("Approve", Jobs.approve, role="supervisor"),
            ToDoJob("Decline", Jobs.decline, role="supervisor"),
        ),
    ),
    "complaints": KindOfWork(
        "One that comes through the regulator is answered by the next working day, and finally "
        "within 15 days, 7.45(2)(C).",
        (_on_account("Answer", "answer-complaint"),),
    ),
    "figures": KindOfWork(
        "No bill that needs one of these can be made until a supervisor enters it.",
        tab="Monthly figures",
    ),
    "surcharges": KindOfWork(
        "A surcharge stops once it has recovered its balance.", tab="Regulator's reports"
    ),
    "refunds": KindOfWork(
        "These customers have earned their deposit back with interest, 7.45(5)(F)(ii).",
        (
            ToDoJob("Credit the account", Jobs.settle, True),
            _on_account("Pay it out", "refund-deposit"),
        ),
    ),
    "interest": KindOfWork(
        "Interest on a deposit is paid at least once a year, 7.45(5)(C)(iv).",
        (ToDoJob("Credit the interest", Jobs.settle, True),),
    ),
    "credits": KindOfWork(
        "These accounts are closed and in credit. If the customer owes on another account, "
        "transfer the credit there.",
        (
            _on_account("Refund", "refund"),
            _on_account(
                "Transfer the credit",
                "transfer-credit",
                lambda item: "" if item.about == OWES_ELSEWHERE else "No other account owes.",
            ),
        ),
    ),
    "cut-offs": KindOfWork(
        "The gas was cut off and has stayed off. Closing the account makes its final bill and "
        "applies its deposit, 7.45(5)(F)(i).",
        (_on_account("Stop service", "stop"),),
    ),
    "write-offs": KindOfWork(
        "A debt that is written off goes to bad debt. The customer still owes it, and a payment "
        "recovers it.",
        (
            ToDoJob("Write off those selected", Jobs.write_off, many=True, role="supervisor"),
            _on_account("Write off this one", "write-off"),
        ),
    ),
    "plans": KindOfWork(
        "An installment or a current bill is past due. Catching up restores the plan. Otherwise a "
        "notice may follow, and no second plan need be offered, 7.45(2)(D)(v).",
        (_on_account("Send a notice", "notice"), _on_account("End the plan", "end-plan")),
    ),
    "holds": KindOfWork(
        "These protections end within a week. Call to agree on payment before they do.",
        (_on_account("Make a plan", "plan"),),
    ),
    "disputes": KindOfWork(
        "Look into each and report back. The amount may be withheld up to the day shown, "
        "7.45(6)(D).",
        (_on_account("Resolve", "end-hold"),),
    ),
    "offers": KindOfWork(
        "A bill deferred in extreme weather comes with the offer of a payment schedule, 7.460(c).",
        (ToDoJob("Mark as offered", Jobs.offered, True), _on_account("Make a plan", "plan")),
    ),
    "notices": KindOfWork(
        "The day on these termination notices has come, and they are not paid in full.",
        (_on_account("Disconnect", "disconnect"), _on_account("Make a plan", "plan")),
    ),
    "demands": KindOfWork(
        "These deposits were demanded and are unpaid, 7.45(4)(D)(iii). They are on no bill.",
        (
            _on_account("Take the deposit", "take-deposit"),
            _on_account("Send a notice", "notice"),
            _on_account("Disconnect", "disconnect"),
        ),
    ),
    "reads": KindOfWork(
        "No estimate may close more than six months after an actual read, 7.45(6)(C).",
        (_on_account("Key a read", "read"),),
    ),
    "postcards": KindOfWork(
        "A second month in a row without a read brings a card to send one in, 7.45(6)(C).",
        (ToDoJob("Print postcards", Jobs.postcards, True),),
    ),
    "tests": KindOfWork(
        "Tell the customer the time and place of the test, and then its result, 7.45(7)(B)(iv).",
        (
            _on_account(
                "Record the result",
                "test-result",
                lambda item: "This test has its result." if item.about == CORRECTION else "",
            ),
            ToDoJob(
                "Finish the correction",
                Jobs.finish_correction,
                role="supervisor",
                barred=lambda item: (
                    "This test has no result yet." if item.about != CORRECTION else ""
                ),
            ),
        ),
    ),
    "closing": KindOfWork(
        "Until a month is closed, a late payment or a correction can still change its reports.",
        (ToDoJob("Close the month", Jobs.close_month, role="supervisor"),),
    ),
    "yearly": KindOfWork(
        "Each is owed once a year.",
        (
            ToDoJob("Mark as sent", Jobs.mark_sent),
            ToDoJob(
                "Put on the next bills",
                Jobs.queue_notices,
                barred=lambda item: (
                    "This one is sent apart." if item.about != yearly.INFORMATION else ""
                ),
            ),
        ),
    ),
}
