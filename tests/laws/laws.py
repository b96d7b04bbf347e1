"""The eight laws. Each takes a life as it was lived and gives every breach of it, in words."""

from collections import Counter
from datetime import date, timedelta

from tests.laws import model
from tests.laws.lives import ERRATIC, FIRST_DAY, PROMPT
from tests.laws.model import ZERO, five_percent

# What the desk works out for itself. Each has its own check below.
_WORKED_OUT = (
    *("discount", "penalty", "interest", "deposit-applied", "refund"),
    *("transfer", "adjustment-transfer", "write-off", "recovery"),
)


def _differs(what, got, right):
    if got != right:
        yield f"{what}: {got}, and should be {right}"


def _unpaid(parts):
    return sum((part.unpaid for part in parts), ZERO)


def _due_by(seen, day):
    return _unpaid(part for part in seen.parts if part.asked_for and part.due <= day)


def pay_the_paper(lived, _twin):
    if lived.life.habit == ERRATIC:
        return
    for moment in lived.moments:
        yield from _differs(f"Past due on {moment}", moment.after.past_due, 0)
        yield from _differs(f"Late bills on {moment}", moment.after.late_bills, 0)
    yield from _differs("Notices", lived.events["notice"], 0)


def never_sooner(lived, _twin):
    latest = {}
    for moment in lived.moments:
        before, after, step = moment.before, moment.after, moment.step
        for debt, due in after.due_dates.items():
            if due < latest.get(debt, due):
                yield f"Bill {debt} was due {latest[debt]}, and is due {due} on {moment}"
            latest[debt] = due
        if step.act in ("end_plan", "plan") and moment.is_its_step and _was_broken(moment):
            continue
        # A credit that is taken back reopens what it paid, with the dates that it had.
        reopened = _reopened(moment)
        # What is asked for the first time has 15 days, or the date agreed for it in a plan.
        added = _added(before, after)
        first_day = step.day if step.act == "plan" else step.day + model.DAYS_TO_PAY
        for day in sorted({max(part.due, step.day - timedelta(1)) for part in after.parts}):
            allowed = reopened + (added if day >= first_day else ZERO)
            if step.act == "resolve":  # what has paid the other dispute now goes to this one
                allowed += _unpaid(part for part in after.parts if part.withheld(step.day))
            if (more := _due_by(after, day) - _due_by(before, day)) > allowed:
                yield f"{more} more is due by {day} on {moment}"


def _was_broken(moment):
    """A new plan also ends a broken one."""
    parts = moment.before.parts
    return any(part.plan_id for part in parts) and any(p.past_due(moment.step.day) for p in parts)


def _reopened(moment):
    if moment.step.act not in ("return_check", "reverse", "reverse_run", "move_payment"):
        return ZERO
    return sum(entry.amount for entry in moment.posted if entry.amount > 0)


def _added(before, after):
    change = Counter()
    for sign, seen in ((-1, before), (1, after)):
        for part in seen.parts:
            if part.asked_for:
                change[part.debt_id] += sign * part.unpaid
    return sum(amount for amount in change.values() if amount > 0)


def mended_is_as_never_wrong(lived, twin):
    for each in (lived, twin):
        yield from _agrees_with_model(each)
    for number, mended in lived.seen.items():
        right = twin.seen[number]
        bills = [[bill.amount for bill in seen.bills] for seen in (mended, right)]
        yield from _differs(f"Bills of {number}", *bills)
        if _same_course(lived, twin):
            if _transfer_days(lived) == _transfer_days(twin):
                yield from _differs(f"Deposit of {number}", mended.deposit, right.deposit)
            yield from _discount_and_balance(lived, twin, number)
    yield from _differs("Tax", lived.journal["Payable"], twin.journal["Payable"])
    yield from _differs("Revenue", _sales(lived), _sales(twin))


def _sales(lived):
    return -lived.journal["Revenue"] - sum(seen.total("penalty") for seen in lived.seen.values())


def _transfer_days(lived):
    """A mistake can hide a debt from the clerk whose transfer would have mended its lateness."""
    moved = (m for m in lived.moments if m.step.act == "transfer_credit" and m.posted)
    return {(moment.step.day, moment.number) for moment in moved}


def _same_course(lived, twin):
    """A mistake can change what is asked for and granted, such as a plan for a bill too high."""
    courses = (
        [step for step in each.granted if step.act in ("plan", "end_plan", "dispute")]
        for each in (lived, twin)
    )
    return next(courses) == next(courses)


def _discount_and_balance(lived, twin, number):
    """Who pays each paper pays other amounts when a paper is wrong, so those are set aside."""
    mended, right = lived.seen[number], twin.seen[number]
    kept = [-seen.total("discount") for seen in (mended, right)]
    unpaid = any(_settled_without_money(each, number) for each in (lived, twin))
    set_apart = unpaid or _offer_overtaken(lived, number)
    if lived.life.habit == PROMPT and not set_apart:
        yield from _differs(f"Discount of {number}", *kept)
    elif lived.life.habit == ERRATIC and _same_money(mended, right) and _same_plans(lived, twin):
        if kept[0] < kept[1]:
            yield f"Discount of {number}: {kept[0]}, and {kept[1]} without the mistakes"
        penalties = [seen.total("penalty") for seen in (mended, right)]
        if penalties[0] > penalties[1]:
            yield f"Penalty of {number}: {penalties[0]}, and {penalties[1]} without the mistakes"
    # A run that is posted again credits interest up to its later day. `_deposits` checks that.
    cost = [_cost(seen) - seen.total("discount", "penalty", "interest") for seen in (mended, right)]
    yield from _differs(f"Balance of {number}, with what was paid", *cost)


def _settled_without_money(lived, number):
    """Here law 6 prevails over law 3. A credit that is not the customer's money earns no discount,
    and whether it leaves any of a bill for money to pay can turn on a mistake."""
    moments = [moment for moment in lived.moments if moment.number == number]
    return any(
        entry.amount < 0 and not entry.reverses and not moment.is_payment
        for moment in moments
        for entry in moment.posted
        if entry.kind in ("payment", "adjustment", "adjustment-transfer")
    ) and any(moment.leaves_only_the_discount for moment in moments)


def _offer_overtaken(lived, number):
    """A paper does not print again the discount that is still open on another bill. One who pays
    only the latest paper then lets it go."""
    return any(
        moment.papers and moment.step.day <= (bill.discount_by or date.min) and not earned
        for moment in lived.moments
        if moment.number == number
        for bill, earned in zip(moment.before.bills, moment.before.discounts, strict=True)
        if bill in moment.after.bills
    )


def _same_plans(lived, twin):
    """A plan that a wrong credit made smaller leaves the rest to compete with the next bill."""
    planned = (
        [
            _unpaid(p for p in m.after.parts if p.plan_id)
            for m in each.moments
            if m.step.act == "plan"
        ]
        for each in (lived, twin)
    )
    return all(mended >= right for mended, right in zip(*planned, strict=False))


def _same_money(mended, right):
    moved = (
        [(e.day, e.amount) for e in seen.entries if e.kind == "refund" or "transfer" in e.kind]
        for seen in (mended, right)
    )
    return next(moved) == next(moved)


def _cost(seen):
    """All that the account has cost the customer, paid or not."""
    paid = -seen.total("payment", "refund", "transfer", "adjustment-transfer", "deposit-applied")
    return seen.balance + seen.written_off + paid


def _agrees_with_model(lived):
    for moment in lived.moments:
        after = moment.after
        balance = moment.model_owed + after.total(*_WORKED_OUT)
        yield from _differs(f"Balance of {moment}", after.balance, balance)
        if record := moment.model_record:
            yield from _differs(f"Discount of {moment}", -after.total("discount"), record.discount)
        for discount, price in zip(after.discounts, moment.model_bills, strict=True):
            if discount:
                yield from _differs(f"A discount of {moment}", discount, five_percent(price.total))
        if moment.step.act == "plan":
            penalty = sum(entry.amount for entry in moment.posted if entry.kind == "penalty")
            asked = moment.is_its_step and moment.step.inputs[-1]
            late = _unpaid(p for p in moment.before.parts if p.past_due(moment.step.day))
            yield from _differs(f"Penalty of {moment}", penalty, five_percent(late) if asked else 0)
    prices = [p for each in lived.model.accounts.values() for p in lived.model.bills(each)]
    yield from _differs("Revenue", _sales(lived), sum(price.before_tax for price in prices))
    yield from _differs("Tax", -lived.journal["Payable"], sum(price.tax for price in prices))
    yield from _deposits(lived)


def _deposits(lived):
    """Both are paid on the first day, and each earns from then wherever it is moved."""
    for number, seen in lived.seen.items():
        if seen.closed:
            yield from _differs(f"Deposit on closed account {number}", seen.deposit, 0)
    entries = [entry for seen in lived.seen.values() for entry in seen.entries]
    undone = {entry.reverses for entry in entries}
    live = {e.id: e for e in entries if e.id not in undone and not e.reverses}
    days = {}
    for entry in sorted(live.values(), key=lambda entry: entry.id):
        if entry.kind in ("interest", "deposit-applied"):
            deposit = entry
            while deposit.kind != "deposit":
                deposit = live[deposit.about]
            days.setdefault(deposit.id, []).append(entry.day)
    earned = sum(model.interest(FIRST_DAY, each) for each in days.values())
    yield from _differs("Interest", lived.journal["Interest on deposits"], earned)


def paper_is_true(lived, _twin):
    for moment in lived.moments:
        if record := moment.model_record:
            yield from _differs(f"Past due on {moment}", moment.after.past_due, record.past_due)
        if moment.papers:
            yield from _true_paper(moment, moment.papers[-1])
            two_actions = moment.step.act == "wrong_meter_test"
            for earlier in [] if two_actions else moment.papers[:-1]:
                yield from _differs(f"Asked for twice on {moment}", earlier.amounts_due, [])


def _true_paper(moment, paper):
    after, today, summary = moment.after, moment.step.day, paper.summary
    where = f"paper {paper.number} of {moment}"
    owed = [part for part in after.parts if not part.written_off]
    withheld = _unpaid(part for part in owed if part.withheld(today))
    printed = summary.withheld.amount if summary.withheld else ZERO
    yield from _differs(f"Withheld on {where}", printed, withheld)
    later = summary.deferred - summary.installment
    yield from _differs(f"Total of {where}", paper.total_due, after.balance - withheld - later)
    asked = {due.day: due.amount for due in paper.amounts_due}
    yield from _differs(f"Amounts of {where}", sum(asked.values()), max(paper.total_due, 0))
    yield from _differs(f"Past due on {where}", asked.get(None, ZERO), after.past_due)
    if later > _unpaid(part for part in owed if part.plan_id and part.due >= today):
        yield f"{later} is left off {where}, which is more than a plan defers"
    if (offer := paper.payable.discount) and offer[1] <= 0:
        yield f"{offer[1]} is asked for with the discount on {where}"
    for day in filter(None, asked):
        by_then = sum(amount for on, amount in asked.items() if (on or date.min) <= day)
        due = _unpaid(part for part in owed if part.due <= day and not part.withheld(today))
        yield from _differs(f"Asked for by {day} on {where}", by_then, due)


def the_past_stands_still(lived, _twin):
    for month, reports in lived.closed_months.items():
        for name, tables in reports.items():
            now = lived.reports_now[month][name]
            yield from _differs(f"The {name} report of {month:%B %Y}", now, tables)
    for (bill_ids, issued), reprinted in zip(lived.papers, lived.reprints, strict=True):
        if reprinted != issued:
            yield f"The paper of bills {bill_ids} has changed since it was issued"


def only_money_is_money(lived, _twin):
    for moment in lived.moments:
        before, after = moment.before, moment.after
        if record := moment.model_record:
            yield from _differs(f"Late bills on {moment}", after.late_bills, record.late_bills)
        if moment.step.act not in ("adjust", "wrong_adjustment", "write_off"):
            continue
        yield from _differs(f"Cash of {moment}", after.cash, before.cash)
        if after.relief_collected > before.relief_collected:
            yield f"Rate relief is collected on {moment}"
        if after.total("discount") < before.total("discount"):
            yield f"A discount is earned on {moment}"
        if after.late_bills < before.late_bills:
            yield f"A late bill is no longer late on {moment}"
        if moment.step.act == "write_off":
            owed = [seen.balance + seen.written_off for seen in (after, before)]
            yield from _differs(f"The customer's debt on {moment}", *owed)
    paid = sum(account.paid for account in lived.model.accounts.values())
    deposits = model.DEPOSIT * lived.events["deposit entry"]
    refunds = sum(seen.total("refund") for seen in lived.seen.values())
    yield from _differs("Cash", lived.journal["Cash and bank"], paid + deposits - refunds)


def same_facts_same_price(lived, _twin):
    for moment in lived.moments:
        if moment.bills is not None:
            priced = [(bill.quantity, bill.taxes_total, bill.total) for bill in moment.bills]
            right = [(price.use, price.tax, price.total) for price in moment.model_bills]
            yield from _differs(f"Use, tax and total of the bills of {moment}", priced, right)


def one_customer(lived, _twin):
    """No step overrides the desk, so each one that it lets through must be clear."""
    for moment in lived.moments:
        today = moment.step.day
        refunded = moment.after.total("refund") > moment.before.total("refund")
        noticed = moment.step.act == "notice" and moment.is_its_step
        for number, other in moment.others.items():
            if refunded and (owed := _unpaid(p for p in other.parts if not p.withheld(today))):
                yield f"A refund on {moment}, while {number} owes {owed}"
            if noticed and other.credit:
                yield f"A notice on {moment}, while {number} holds {other.credit}"
    for step, said, seen in lived.refused:
        number = step.inputs[0]
        owing = [key for key, other in seen.items() if key != number and other.parts]
        if step.act == "refund" and seen[number].credit and not any(k in said for k in owing):
            yield f"`{step}` is refused without showing the account that owes: {said}"


LAWS = (
    pay_the_paper,
    never_sooner,
    mended_is_as_never_wrong,
    paper_is_true,
    the_past_stands_still,
    only_money_is_money,
    same_facts_same_price,
    one_customer,
)
