"""Random lives of one customer's accounts, as steps that any `Living` can take."""

from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from random import Random

from tests.laws.model import CITY, COUNTY

FIRST_DAY = date(2026, 9, 5)
# Pays each paper on its last day; pays in time for its discount; pays what and when they like.
HABITS = PUNCTUAL, PROMPT, ERRATIC = "punctual", "prompt", "erratic"


@dataclass(frozen=True)
class Step:
    day: date
    act: str  # a method of `Living`
    inputs: tuple = ()
    mistake: bool = False  # or its remedy

    def __str__(self):
        return f"{self.day} {self.act} {' '.join(map(str, self.inputs))}"


@dataclass(frozen=True)
class Life:
    seed: int
    habit: str
    discount: bool
    steps: tuple[Step, ...] = field(repr=False)

    def without_mistakes(self):
        return replace(self, steps=tuple(step for step in self.steps if not step.mistake))


def read_day(month):
    year, place = divmod(FIRST_DAY.month - 1 + month, 12)
    return FIRST_DAY.replace(year=FIRST_DAY.year + year, month=place + 1)


def life(seed):
    habit = (ERRATIC, PUNCTUAL, ERRATIC, PROMPT, ERRATIC)[seed % 5]
    writer = _Writer(Random(seed), habit)
    # A year and more brings the deposit's refund and its yearly interest.
    writer.write(months=14 if seed % 20 == 19 else 5)
    steps = sorted(writer.steps, key=lambda step: step.day)
    return Life(seed, habit, habit == PROMPT or seed % 2 == 0, tuple(steps))


class _Writer:
    def __init__(self, random, habit):
        self.random, self.habit = random, habit
        self.steps, self.open, self.numbers = [], [], []
        self.month = 0
        self.cared_for = random.random() < 0.7  # or else no plan, delay, dispute or adjustment

    def chance(self, share):
        return self.random.random() < share

    def days(self, least, most):
        return self.random.randint(least, most)

    def dollars(self, least, most):
        return Decimal(self.random.randint(least * 100, most * 100)).scaleb(-2)

    def add(self, after, act, *inputs, mistake=False):
        self.steps.append(Step(read_day(self.month) + timedelta(after), act, inputs, mistake))

    def slip(self, after, act, *inputs):
        self.add(after, act, *inputs, mistake=True)

    def new_account(self):
        number = f"A{len(self.numbers) + 1}"
        self.numbers.append(number)
        self.open.append(number)
        return number, self.random.choice((COUNTY, CITY))

    def write(self, months):
        for first in (True, False):
            self.add(0, "start", *self.new_account(), first or self.chance(0.5))
        if self.chance(0.3):
            self.slip(1, "correct_start", "A2", self.random.choice((-300, 5)))
            self.slip(self.days(2, 55), "correct_start", "A2", 0)
        for self.month in range(1, months + 1):
            billed = list(self.open)
            self.billing(billed)
            for number in billed:
                self.billing_mistakes(number)
            for number in self.numbers:
                self.money_mistakes(number)
                self.customer(number, number in billed)
            self.utility()
        self.add(70, "wait")

    def billing(self, numbers):
        if self.chance(0.2):
            self.slip(-1, "wrong_figure", self.random.choice(("0.15", "0.49", "0.51", "0.95")))
            self.slip(self.days(0, 55) or 1, "mend_figure", read_day(self.month))
        for number in numbers:
            use = self.random.randint(35, 160)
            self.add(-1, "burn", number, use)
            if self.chance(0.1):
                self.add(-1, "visit", number)
            leaving = self.month > 1 and self.chance(0.16)
            self.reading_mistakes(number, use, leaving)
            if leaving:
                self.open.remove(number)
                if self.chance(0.5) or not self.open:
                    self.add(0, "move", number, *self.new_account())
                else:
                    self.add(0, "stop", number)
        by_run = self.chance(0.5)
        self.add(0, "bill_all", by_run)
        if by_run and self.chance(0.4):
            reversed_after = self.days(0, 18)
            self.slip(reversed_after, "reverse_run")
            self.slip(reversed_after + self.days(0, 6), "bill_again", True)

    def reading_mistakes(self, number, use, leaving):
        day, kind = read_day(self.month), self.random.random()
        if kind < 0.12:  # small enough for the next read to be above it
            self.slip(-1, "misread", number, self.random.choice((-14, -1, 1, 14)), "actual")
            self.slip(self.days(0, 55) or 1, "mend_read", number, day)
        elif kind < 0.24:
            self.slip(-1, "misread", number, self.random.choice((900, 90, 20 - use)), "actual")
            self.slip(self.days(0, 25) or 1, "mend_read", number, day)
        elif kind < 0.34 and not leaving:
            self.slip(-1, "misread", number, self.random.choice((60, 9, 20 - use)), "estimate")
            self.slip(self.days(0, 25) or 1, "mend_read", number, day)

    def billing_mistakes(self, number):
        if self.chance(0.12):
            canceled_after = self.days(0, 18)
            self.slip(canceled_after, "cancel", number)
            self.slip(canceled_after + self.days(0, 6), "bill_again", False)

        if self.chance(0.06):
            self.slip(self.days(1, 26), "wrong_meter_test", number, self.random.choice((-9, 4)))

        for act in ("wrong_stop", "wrong_meter_change"):
            if self.chance(0.06):
                self.slip(25, act, number)

    def money_mistakes(self, number):
        for act, least in (("stray_payment", 5), ("wrong_adjustment", -150)):
            if self.chance(0.1):
                after, name = self.days(0, 26), f"{act}-{self.month}"
                self.slip(after, act, number, name, self.dollars(least, 150) or Decimal(1))
                self.slip(after + self.days(0, 40), "reverse", number, name)

    def customer(self, number, billed):
        if self.habit == ERRATIC:
            self.erratic_payments(number, billed)
        for act, share in (("notice", 0.4), ("refund", 0.25)):
            if self.chance(share):
                self.add(self.days(11, 26), act, number)
        if number not in self.open and self.chance(0.5):
            self.add(self.days(17, 26), "write_off", number)
        if not self.cared_for:
            return
        if self.chance(0.15):
            self.add(self.days(0, 26), "adjust", number, self.dollars(-200, 60) or Decimal(1))
        if self.chance(0.15):
            after = self.days(0, 26)
            terms = self.days(1, 35), self.random.randint(2, 4), self.chance(0.6)
            self.add(after, "plan", number, *terms)
            if self.chance(0.4):
                self.add(after + self.days(1, 50), "end_plan", number)
        if billed and self.chance(0.1):
            self.add(self.days(0, 20), "delay", number, self.chance(0.5))
        if billed and self.chance(0.12):
            after = self.days(0, 14)
            self.add(after, "dispute", number)
            self.add(after + self.days(1, 65), "resolve", number)

    def erratic_payments(self, number, billed):
        generous = number == "A1"  # so that one account often holds a credit while another owes
        if self.chance((0.9 if generous else 0.65) if billed else 0.3):
            amount = self.dollars(100, 330) if generous else self.dollars(20, 220)
            after = self.random.choice((3, 10, 11, 15, 16, 24))
            misposted = self.chance(0.12)
            if misposted:
                self.slip(after, "mispost", number, "A2" if number == "A1" else "A1")
            self.add(after, "pay", number, amount, self.random.choice((0, 0, 2, 9, 16)))
            if misposted:
                self.slip(self.days(after, 25), "move_payment", number)
            if self.chance(0.12):
                self.add(26, "return_check", number)

    def utility(self):
        if self.chance(0.3):
            prices = self.dollars(18, 25), Decimal(self.random.randint(5000, 8000)).scaleb(-4)
            self.add(self.days(1, 12), "change_prices", *prices)
        if self.chance(0.4):
            self.add(self.days(0, 4), "close_month")
        if self.chance(0.1):
            self.add(self.days(0, 26), "rename_company")
