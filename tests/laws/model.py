"""What the tariff and 16 TAC 7.45 say an account comes to. It imports nothing from the product.

Prices are SiEnergy's RS-U and RS-I (RRC tariffs 39668 and 39669). The gas cost, taxes, interest
rates and later prices are invented.
"""

from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal

ZERO = Decimal(0)
COUNTY, CITY = "Fort Bend County", "Houston"
FILED = Decimal("19.25"), Decimal("0.6511")  # a month, and a Ccf
RIDERS = Decimal("0.0102"), Decimal("0.0073")
FEES = {"connect": Decimal(65), "field-read": Decimal(60), "returned-check": Decimal(35)}
GAS_COST, RELIEF = Decimal("0.50"), Decimal("0.11")
FRANCHISE, GROSS_RECEIPTS, SALES_TAX = Decimal("0.05"), Decimal("0.02037"), Decimal("0.01")
INTEREST = {2026: Decimal("0.04"), 2027: Decimal("0.03"), 2028: Decimal("0.02")}
DEPOSIT = Decimal(75)
DAYS_TO_PAY, DAYS_FOR_DISCOUNT = timedelta(15), timedelta(10)


def cents(amount):
    return amount.quantize(Decimal("0.01"), ROUND_HALF_UP)


def five_percent(amount):
    """The prompt-payment discount, (4)(B), and a plan's penalty, (2)(D)(iv)."""
    return cents(amount * Decimal("0.05"))


def interest(paid_on, credited_on):
    """On the deposit, credited on each of these days. None for one returned within 30 days."""
    total, since = ZERO, paid_on
    for day in credited_on:
        if (day - paid_on).days > 30:
            days = (since + timedelta(n) for n in range((day - since).days))
            total += cents(DEPOSIT * sum(INTEREST[each.year] for each in days) / 365)
            since = day
    return total


@dataclass
class Period:
    end: date
    reading: int  # as it is on file, which may be wrong
    issued: date | None = None  # first, which picks the prices for good
    gas_cost: Decimal | None = None  # None while it has no bill
    fees: Decimal = ZERO


@dataclass(frozen=True)
class Price:
    use: int
    before_tax: Decimal
    tax: Decimal

    @property
    def total(self):
        return self.before_tax + self.tax


@dataclass
class Account:
    area: str
    start_read: int
    periods: list[Period] = field(default_factory=list)
    fees_waiting: Decimal = ZERO
    payments: dict[int, tuple[date, Decimal]] = field(default_factory=dict)  # by receipt
    adjustments: dict[int, Decimal] = field(default_factory=dict)

    @property
    def billed(self):
        return [period for period in self.periods if period.gas_cost is not None]

    @property
    def paid(self):
        return sum((amount for _, amount in self.payments.values()), ZERO)


@dataclass(frozen=True)
class Record:
    discount: Decimal
    past_due: Decimal
    late_bills: int


class Model:
    def __init__(self):
        self.accounts = {}
        self.prices = {date.min: FILED}  # by the day that they take effect
        self.gas_costs = {}  # by the month's first day, where it is not the usual one

    def bill(self, account, period, today):
        period.issued = period.issued or today
        period.fees, account.fees_waiting = account.fees_waiting, ZERO
        self.reprice(period)

    def reprice(self, period):
        period.gas_cost = self.gas_costs.get(period.end.replace(day=1), GAS_COST)

    def cancel(self, account, period):
        account.fees_waiting += period.fees
        period.gas_cost, period.fees = None, ZERO

    def bills(self, account):
        opening, prices = account.start_read, []
        for period in account.billed:
            prices.append(self._price(account.area, period, period.reading - opening))
            opening = period.reading
        return prices

    def _price(self, area, period, use):
        monthly, per_ccf = self.prices[max(day for day in self.prices if day <= period.issued)]
        rates = per_ccf, period.gas_cost, *RIDERS
        charges = monthly + sum(cents(use * rate) for rate in rates) + period.fees
        if area != CITY:
            return Price(use, charges, ZERO)
        franchise = cents(charges * FRANCHISE)
        taxed = charges + franchise - cents(use * RELIEF)
        receipts = cents(taxed * GROSS_RECEIPTS)
        return Price(use, charges, franchise + receipts + cents((taxed + receipts) * SALES_TAX))

    def owed(self, account):
        """Bills and adjustments, less payments."""
        billed = sum(price.total for price in self.bills(account))
        return billed + sum(account.adjustments.values()) - account.paid

    def record(self, account, today, discount_offered):
        """For an account with nothing but bills and payments. Money pays the oldest bill first."""

        def paid_by(day):
            return sum(amount for on, amount in account.payments.values() if on <= day)

        asked = discounts = past_due = ZERO
        late = 0
        for period, price in zip(account.billed, self.bills(account), strict=True):
            asked += price.total
            discount = five_percent(price.total) if discount_offered else ZERO
            if paid_by(period.issued + DAYS_FOR_DISCOUNT) >= asked - discount:
                asked -= discount
                discounts += discount
            if (due := period.issued + DAYS_TO_PAY) < today:
                late += paid_by(due) < asked
                past_due = max(asked - account.paid, ZERO)
        return Record(discounts, past_due, late)
