"""Lives a life on the product and on the model side by side, and keeps what each step did.

A step that finds nothing to do is passed over, so any step can be left out of a life.
"""

from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal

from tests.laws import model
from tests.laws.desk import Driver, Refusal, Seen
from tests.laws.lives import ERRATIC, FIRST_DAY, PROMPT, Step
from tests.laws.payer import Payer

START_READ = 1000
# The rules may refuse these. Any other refusal fails the test.
REQUESTS = {"plan", "end_plan", "delay", "dispute", "notice", "refund", "write_off"}
_NOTHING_TO_DO = "nothing to do"


@dataclass
class Moment:
    """One account around one step."""

    step: Step
    number: str
    before: Seen
    after: Seen
    others: dict[str, Seen]  # afterwards
    papers: list
    bills: list | None  # those that stand, if the step changed any
    model_bills: list[model.Price]
    model_owed: Decimal
    model_record: model.Record | None  # while the account has had only bills and payments

    @property
    def posted(self):
        return self.after.entries[len(self.before.entries) :]

    @property
    def is_its_step(self):
        return self.step.inputs[:1] == (self.number,)

    @property
    def is_payment(self):
        return self.step.act == "pay"

    @property
    def leaves_only_the_discount(self):
        """Of the latest bill, with no payment in this step."""
        if self.is_payment or not (self.posted and self.after.bills):
            return False
        bill = self.after.bills[-1]
        return (
            self.step.day <= (bill.discount_by or date.min) and self.after.balance <= bill.discount
        )

    def __str__(self):
        return f"account {self.number} after `{self.step}`"


def _charged_unseen(moment):
    return (
        moment.before.closed and moment.after.balance > moment.before.balance and not moment.papers
    )


class Living:
    def __init__(self, desk, life):
        self.life, self.today = life, FIRST_DAY
        self.books, self.model = Driver(desk, FIRST_DAY, life.discount), model.Model()
        self.moments, self.events, self.granted, self.refused = [], Counter(), [], []
        self.seen, self.payers, self.closed_months = {}, {}, {}
        self.papers = []  # each with its bills' numbers, as first issued
        self.dials, self.true_reads, self.misreads, self.named, self.disputes = {}, {}, {}, {}, {}
        self.intricate = set()  # accounts whose dates the model does not follow
        self.misposts, self.last_run = {}, None

    def live(self):
        for step in self.life.steps:
            self._wait_until(step.day)
            self._take(step)
        self.journal, self.faults = self.books.journal(FIRST_DAY), self.books.faults()
        self.reprints = [self.books.papers(bill_ids) for bill_ids, _ in self.papers]
        self.reports_now = {month: self.books.month_reports(month) for month in self.closed_months}
        return self

    def _wait_until(self, day):
        while self.today < day:
            for number, payer in self.payers.items():
                if amount := payer.due_on(self.today):
                    self._take(Step(self.today, "pay", (number, amount, 0)))
            yesterday, self.today = self.today, self.today + timedelta(1)
            self.books.set_day(self.today)
            parts = [part for seen in self.seen.values() for part in seen.parts]
            if any(yesterday in (part.due, part.protected_through) for part in parts):
                self._take(Step(self.today, "wait"))

    def _take(self, step):
        number = step.inputs[0] if step.inputs else None
        if step.act != "start" and str(number).startswith("A") and number not in self.seen:
            return
        try:
            if getattr(self, step.act)(*step.inputs) == _NOTHING_TO_DO:
                return
        except Refusal as refusal:
            if step.act not in REQUESTS:
                raise AssertionError(f"`{step}` is refused: {refusal}") from refusal
            self.refused.append((step, refusal.message, self.seen))
            self._take_the_offer(step, refusal)
            return
        self.events[step.act] += 1
        if step.act in REQUESTS:
            self.granted.append(step)
        if step.act not in ("burn", "misread", "mispost"):
            self._look(step)

    def _take_the_offer(self, step, refusal):
        number = step.inputs[0]
        if step.act not in ("refund", "notice", "write_off"):
            return
        for other in self.seen:
            if other != number and other in refusal.message:
                ends = (number, other) if step.act == "refund" else (other, number)
                self.events[f"{step.act} held back"] += 1
                self._take(Step(self.today, "transfer_credit", ends))
                return

    def _look(self, step):
        earlier, self.seen = self.seen, self.books.look()
        for number, after in self.seen.items():
            before, account = earlier.get(number), self.model.accounts[number]
            if before is None:
                before = Seen([], (), *[model.ZERO] * 4, 0, {}, [], [], False, model.ZERO)
            posted = after.entries[len(before.entries) :]
            self.events.update(f"{entry.kind} entry" for entry in posted)
            if any(e.kind not in ("bill", "payment", "discount", "deposit") for e in posted):
                self.intricate.add(number)
            if step.mistake and posted:
                self.intricate.add(number)
            changed = before.bills != after.bills
            plain = number not in self.intricate
            moment = Moment(
                step=step,
                number=number,
                before=before,
                after=after,
                others={key: seen for key, seen in self.seen.items() if key != number},
                papers=[] if step.act == "wrong_stop" else self._deliver(number, posted),
                bills=self.books.bills([bill.id for bill in after.bills]) if changed else None,
                model_bills=self.model.bills(account),
                model_owed=self.model.owed(account),
                model_record=self.model.record(account, self.today, self.life.discount)
                if plain
                else None,
            )
            self.moments.append(moment)
            if number in self.payers and _charged_unseen(moment):
                # Law 1 cannot hold here unaided: a closed account has no next bill to ask for an
                # adjustment or a reversed credit, and it falls due all the same.
                self.payers[number].hear_of(after.balance, self.today + model.DAYS_TO_PAY)

    def _deliver(self, number, posted):
        bill_ids = [entry.id for entry in posted if entry.kind == "bill" and not entry.reverses]
        if not bill_ids:
            return []
        papers = self.books.papers(bill_ids)
        self.papers.append((bill_ids, papers))
        if number in self.payers:
            self.payers[number].receive(papers[-1], self.today)
        return papers

    def _is_open(self, number):
        return not self.seen[number].closed

    # The utility's steps

    def wait(self):
        pass

    def change_prices(self, monthly, per_ccf):
        self.books.change_prices(monthly, per_ccf)
        self.model.prices[self.today] = monthly, per_ccf

    def rename_company(self):
        self.books.rename_company(f"Example Gas of {self.today:%B %Y}")

    def close_month(self):
        month = (self.today.replace(day=1) - timedelta(1)).replace(day=1)
        self.books.close_month(month)
        self.closed_months[month] = self.books.month_reports(month)

    # Service and bills

    def start(self, number, area, deposit):
        self.books.start(number, area, START_READ, deposit)
        self._opened(number, area)

    def _opened(self, number, area):
        self.model.accounts[number] = model.Account(
            area, START_READ, fees_waiting=model.FEES["connect"]
        )
        self.dials[number] = START_READ
        if self.life.habit != ERRATIC:
            self.payers[number] = Payer(takes_discount=self.life.habit == PROMPT)

    def burn(self, number, use):
        self.dials[number] += use

    def visit(self, number):
        self.books.charge(number, "field-read")
        self.model.accounts[number].fees_waiting += model.FEES["field-read"]

    def _read(self, number):
        """Begins the model's next period. Gives the reading as taken, and its kind."""
        error, kind = self.misreads.pop(number, (0, "actual"))
        reading = self.dials[number] + error
        self.true_reads[number, self.today] = self.dials[number], kind
        self.model.accounts[number].periods.append(model.Period(self.today, reading))
        self.events[kind] += 1
        return reading, kind

    def _unbilled(self):
        return [
            number
            for number, account in self.model.accounts.items()
            if len(account.billed) < len(account.periods)
        ]

    def _billed(self, number):
        account = self.model.accounts[number]
        self.model.bill(account, account.periods[-1], self.today)

    def stop(self, number):
        self.books.stop(number, self._read(number)[0])
        self._billed(number)

    def move(self, number, to, area):
        self.books.move(number, self._read(number)[0], to, area, START_READ)
        self._billed(number)
        self._opened(to, area)

    def bill_all(self, by_run):
        for number, seen in self.seen.items():
            just_moved_in = self.dials[number] == START_READ
            if not seen.closed and not just_moved_in:
                self.books.read(number, *self._read(number))
        self.last_run = None
        return self.bill_again(by_run)

    def bill_again(self, by_run):
        if not (waiting := self._unbilled()):
            return _NOTHING_TO_DO
        if by_run:
            self.last_run = self.books.run(self.today)
            self.events["run"] += 1
        for number in waiting:
            if not by_run:
                self.books.bill(number)
            self._billed(number)
        return None

    # Mistakes and their remedies

    def misread(self, number, error, kind):
        self.misreads[number] = error, kind

    def mend_read(self, number, day):
        account = self.model.accounts[number]
        place = next((n for n, each in enumerate(account.periods) if each.end == day), None)
        if place is None or account.periods[place].reading == self.true_reads[number, day][0]:
            return _NOTHING_TO_DO
        if number in self._unbilled():
            self._take(Step(self.today, "bill_again", (False,), mistake=True))
        reading, kind = self.true_reads[number, day]
        if kind == "estimate":
            self.books.true_read(number, day, reading)
        else:
            self.books.rebill(number, self.seen[number].bills[place].id, reading)
        account.periods[place].reading = reading
        for period in account.periods[place : place + 2]:
            self.model.reprice(period)
        return None

    def correct_start(self, number, error):
        """It also makes the mistake, while no bill has gone out."""
        account = self.model.accounts[number]
        if number in self._unbilled():
            self._take(Step(self.today, "bill_again", (False,), mistake=True))
        self.books.correct_start(number, START_READ + error)
        account.start_read = START_READ + error
        for period in account.periods[:1]:
            self.model.reprice(period)

    def wrong_stop(self, number):
        """It is undone the same day, and its final bill is never sent."""
        if number in self._unbilled() or not self._is_open(number):
            return _NOTHING_TO_DO
        self.books.stop(number, self._last_reading(number) + 30)
        return self.books.undo_stop(number)

    def wrong_meter_change(self, number):
        if number in self._unbilled() or not self._is_open(number):
            return _NOTHING_TO_DO
        return self.books.change_meter_and_undo_it(number, self._last_reading(number) + 30)

    def _last_reading(self, number):
        return self.model.accounts[number].periods[-1].reading

    def wrong_figure(self, cost):
        self.model.gas_costs[self.today.replace(day=1)] = Decimal(cost)
        self.books.set_gas_cost(self.today.replace(day=1), Decimal(cost))

    def mend_figure(self, day):
        if not self.model.gas_costs.pop(day.replace(day=1), None):
            return _NOTHING_TO_DO
        self.books.set_gas_cost(day.replace(day=1), model.GAS_COST)
        for number, account in self.model.accounts.items():
            for period, bill in zip(account.billed, self.seen[number].bills, strict=True):
                if period.end == day:
                    self.books.rebill(number, bill.id)
                    self.model.reprice(period)
        return None

    def cancel(self, number):
        account = self.model.accounts[number]
        if not account.periods or number in self._unbilled():
            return _NOTHING_TO_DO
        self.books.cancel(number, self.seen[number].bills[-1].id)
        self.model.cancel(account, account.periods[-1])
        return None

    def reverse_run(self):
        if not self.last_run:
            return _NOTHING_TO_DO
        self.books.reverse_run(self.last_run)
        self.last_run = None
        for number, now in self.books.look().items():
            if len(now.bills) < len(self.seen[number].bills):
                account = self.model.accounts[number]
                self.model.cancel(account, account.periods[-1])
        return None

    def stray_payment(self, number, name, amount):
        self.named[number, name] = self._pay(number, amount, self.today)

    def wrong_adjustment(self, number, name, amount):
        self.named[number, name] = self.adjust(number, amount)

    def reverse(self, number, name):
        if not (entry_id := self.named.pop((number, name), None)):
            return _NOTHING_TO_DO
        self.books.reverse(number, entry_id)
        self.model.accounts[number].payments.pop(entry_id, None)
        self.model.accounts[number].adjustments.pop(entry_id, None)
        return None

    def mispost(self, number, posted_to):
        self.misposts[number] = posted_to
        self.intricate.add(posted_to)

    def move_payment(self, number):
        if not (posted_to := self.misposts.pop(number, None)):
            return _NOTHING_TO_DO
        wrong = self.named[number, "last check"]
        right = self.named[number, "last check"] = self.books.move_payment(posted_to, wrong, number)
        accounts = self.model.accounts
        accounts[number].payments[right] = accounts[posted_to].payments.pop(wrong)
        return None

    def wrong_meter_test(self, number, percent):
        """It is taken back the same day, so the model never hears of it."""
        if self.model.gas_costs or self._unbilled() or not self._is_open(number):
            return _NOTHING_TO_DO
        self.books.meter_error(number, percent)
        return self.books.meter_error(number, 0)

    # Money

    def _pay(self, number, amount, day):
        receipt = self.books.pay(number, amount, day)
        self.model.accounts[number].payments[receipt] = day, amount
        return receipt

    def pay(self, number, amount, days_in_the_drawer):
        day = self.today - timedelta(days_in_the_drawer)
        if not self.model.accounts[number].periods[1:]:  # it cannot come before the account did
            day = self.today
        self.events["payment dated in a closed month"] += day.replace(day=1) <= max(
            self.closed_months, default=date.min
        )
        posted_to = self.misposts.get(number, number)
        self.named[number, "last check"] = self._pay(posted_to, amount, day)

    def return_check(self, number):
        if not (receipt := self.named.pop((number, "last check"), None)):
            return _NOTHING_TO_DO
        account, fee = self.model.accounts[number], self._is_open(number)
        self.books.return_check(number, receipt, fee)
        del account.payments[receipt]
        if fee:
            account.fees_waiting += model.FEES["returned-check"]
        return None

    def adjust(self, number, amount):
        entry_id = self.books.adjust(number, amount)
        self.model.accounts[number].adjustments[entry_id] = amount
        return entry_id

    def refund(self, number):
        self.books.refund(number)

    def transfer_credit(self, number, to):
        if not self.seen[number].credit:
            return _NOTHING_TO_DO
        return self.books.transfer_credit(number, to)

    def write_off(self, number):
        self.books.write_off(number)

    # The rules

    def plan(self, number, days_to_first, installments, penalty):
        first_due = self.today + timedelta(days_to_first)
        agreed = self.books.plan(number, first_due, installments, penalty)
        self.intricate.add(number)
        if number in self.payers:
            self.payers[number].sign(agreed)

    def end_plan(self, number):
        self.books.end_plan(number)

    def delay(self, number, standing):
        self.books.delay(number, standing)
        self.intricate.add(number)

    def dispute(self, number):
        if not self.seen[number].bills:
            return _NOTHING_TO_DO
        self.disputes[number] = self.books.dispute(number, self.seen[number].bills[-1].id).id
        self.intricate.add(number)
        return None

    def resolve(self, number):
        if not (hold_id := self.disputes.pop(number, None)):
            return _NOTHING_TO_DO
        if number in self.payers:
            self.payers[number].hear_of_resolution(self.today)
        return self.books.resolve(number, hold_id)

    def notice(self, number):
        self.books.notice(number)
