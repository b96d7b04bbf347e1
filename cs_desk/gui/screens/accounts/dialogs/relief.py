"""More time to pay: the payment plan and the elderly delay."""

from cs_desk.basics.dates import add_months
from cs_desk.basics.language import short_date
from cs_desk.basics.money import ZERO, dollars
from cs_desk.desk.actions.printing import bound, receipted
from cs_desk.desk.care import delay as delays
from cs_desk.desk.care import plans
from cs_desk.desk.ledger.cash import receipt
from cs_desk.desk.ledger.outcome import Outcome
from cs_desk.desk.papers import agreement
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog, Said
from cs_desk.gui.screens.accounts.visit import Visit
from cs_desk.gui.widgets.fields import AmountField, CheckField, DateField, WholeField
from cs_desk.gui.widgets.text import Facts
from cs_desk.rules.deferred_plan import MOST_INSTALLMENTS, PlanFacts, make_plan

_LISTED = 12  # installments


def plan(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Start a payment plan", "Start the plan")
    form = dialog.form
    count = WholeField("installments", "Installments", 1, MOST_INSTALLMENTS, optional=True)
    monthly = AmountField("monthly", "Or can pay a month", optional=True)
    first_due = DateField("first_due", "First due")
    first_due.set(add_months(visit.desk.today(), 1))
    down, method = AmountField("down", "Down payment", optional=True), dialog.method()
    penalty = CheckField("penalty", "Add the one-time 5% penalty")
    our_error = CheckField("utility_error", "The bill is high through our own error")
    form.row(count, monthly, first_due)
    form.row(down, method)
    form.row(penalty, our_error, None)
    form.section("To consider in setting the terms, 7.45(2)(D)(ii)")
    form.place(Facts(plans.things_to_weigh(visit.desk, visit.id)))

    def follow() -> None:
        count.optional = not monthly.blank  # with neither, it is still needed and not yet wrong

    def facts() -> PlanFacts:
        # The balance on screen: if it has changed since, the plan is refused, not made on another.
        return PlanFacts(
            balance=visit.overview.balance,
            first_due=first_due.value(),
            installments=count.maybe(),
            monthly=monthly.maybe(),
            down=down.maybe() or ZERO,
            penalty=penalty.value(),
            utility_error=our_error.value(),
            delinquent=visit.overview.standing.past_due,
        )

    def said(outcome: Outcome) -> Said:
        parts = make_plan(facts()).installments
        listed = [
            (f"Installment {number}, {short_date(part.due)}", dollars(part.amount))
            for number, part in enumerate(parts, 1)
            if number < _LISTED or number == len(parts)
        ]
        return [*dialog.effects(outcome), *listed, "New bills must be paid on time as well."]

    def started(outcome: Outcome) -> None:
        desk, paid = visit.desk, receipted(outcome)

        def make() -> bytes:
            return bound([agreement(desk, visit.id), *(receipt(desk, e.id) for e in paid)])

        title = "Payment agreement" + " and receipt" * bool(paid)
        visit.done("Started the plan. Have the agreement signed.", (title, make))

    dialog.followers.append(follow)
    dialog.tell_caller(lambda: make_plan(facts()))
    dialog.beside(1000, 590, 340)
    dialog.run(
        lambda desk: plans.start_plan(desk, visit.id, facts(), method.value(), dialog.token),
        said,
        started,
    )


def end_plan(visit: Visit) -> None:
    dialog = AccountDialog(visit, "End the payment plan", "End the plan", danger=True)
    reason, state = dialog.reason(), visit.care.plan
    assert state
    dialog.run(
        lambda desk: plans.end_plan(desk, visit.id, reason.value()),
        lambda _: f"The {dollars(state.left)} that is left of the plan falls due today.",
        lambda _: visit.done("Ended the plan."),
    )


def delay(visit: Visit) -> None:
    dialog = AccountDialog(visit, "Grant the elderly delay", "Grant the delay")
    age = dialog.form.add(WholeField("age", "Age", 0, 125, hint="The age is not kept."))
    whole = dialog.form.add(CheckField("whole_premises", "Occupies the entire premises"))
    standing = dialog.form.add(CheckField("standing", "For every later bill too"))
    whole.set(True)
    standing.set(True)
    dialog.tell_caller(
        lambda: delays.delay_decision(visit.desk, visit.id, age.value(), whole.value())
    )
    dialog.run(
        lambda desk: delays.grant_delay(
            desk, visit.id, age.value(), whole.value(), standing.value()
        ),
        dialog.answered,
        lambda _: visit.done("Granted the delay."),
    )


def end_delay(visit: Visit) -> None:
    dialog = AccountDialog(visit, "End the elderly delay", "End the delay", danger=True)
    dialog.run(
        lambda desk: delays.end_delay(desk, visit.id),
        lambda _: "Later bills are due on the usual day. Those already issued keep their dates.",
        lambda _: visit.done("Ended the delay."),
    )
