"""Every call that the laws make into the product. Accounts go by their numbers."""

from collections import Counter
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from msgspec.structs import replace

from cs_desk.accounts.model import Meter
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts import starting, stopping
from cs_desk.desk.actions.catalog import ACTIONS
from cs_desk.desk.admin import upkeep
from cs_desk.desk.billing import statements
from cs_desk.desk.collection import plans
from cs_desk.desk.collection.cases import load_cases
from cs_desk.desk.rates.figures import set_figures
from cs_desk.desk.rates.tariff_upkeep import import_tariff
from cs_desk.desk.reports.catalog import make_report
from cs_desk.desk.reports.closing import close_month
from cs_desk.desk.reports.scope import Scope
from cs_desk.desk.run.posting import post_run
from cs_desk.desk.run.reversing import reverse_run
from cs_desk.desk.run.review import Billing
from cs_desk.desk.settings import save_settings
from cs_desk.ledger.relief import relief
from cs_desk.rules.deposit import DepositFacts
from cs_desk.tariffs import editing
from cs_desk.tariffs.figures import Figure
from tests.laws import model
from tests.support.desks import set_up
from tests.support.ledger import new_account

__all__ = ["Driver", "Refusal", "Seen"]
WHY = "As the customer's life has it"


@dataclass
class Seen:
    """One account as the books have it."""

    entries: list
    parts: tuple  # what is unpaid, each with its dates
    balance: Decimal
    credit: Decimal
    written_off: Decimal
    past_due: Decimal
    late_bills: int
    due_dates: dict[int, date]  # by debt
    bills: list  # the entries of those that stand, in the order of their periods
    discounts: list[Decimal]  # on each of those
    closed: bool
    relief_collected: Decimal

    def total(self, *kinds):
        return sum((entry.amount for entry in self.entries if entry.kind in kinds), model.ZERO)

    @property
    def deposit(self):
        return sum(entry.deposit for entry in self.entries)

    @property
    def cash(self):
        return sum(entry.cash for entry in self.entries)


class Driver:
    def __init__(self, desk, first_day, discount):
        self.desk, self.ids, self.customer = desk, {}, None
        self.set_day(first_day)
        set_up(desk, prompt_discount=discount)
        months = [Month.of(first_day).plus(n).first for n in range(24)]
        taxes = {
            "franchise": model.FRANCHISE,
            "gross-receipts": model.GROSS_RECEIPTS,
            "sales-tax": model.SALES_TAX,
        }
        self._set(
            *(Figure("gas-cost", model.GAS_COST, first) for first in months),
            *(Figure("wna", model.ZERO, first) for first in months if not 4 < first.month < 10),
            *(Figure("deposit-interest", v, date(y, 1, 1)) for y, v in model.INTEREST.items()),
            *(Figure(key, rate, months[0], area=model.CITY) for key, rate in taxes.items()),
            Figure("crr", model.RELIEF, months[0]),
        )

    def _set(self, *figures):
        set_figures(self.desk, "sienergy", figures)

    def _do(self, key, number, *inputs, **named):
        return ACTIONS[key](self.desk, self.ids[number], *inputs, **named)

    def set_day(self, day):
        self.desk.clock.set(day)

    # The utility

    def set_gas_cost(self, month, cost):
        self._set(Figure("gas-cost", cost, month))

    def change_prices(self, monthly, per_ccf):
        tariff = self.desk.tariff()
        for old in [s for s in tariff.schedules if s.code in ("RS-U", "RS-I") and not s.until]:
            new = replace(
                old, effective=self.desk.today(), customer_charge=monthly, unit_price=per_ccf
            )
            tariff = editing.supersede(tariff, old, new)
        import_tariff(self.desk, tariff, "rate case", True)

    def rename_company(self, name):
        was = self.desk.settings()
        save_settings(self.desk, replace(was, letterhead=replace(was.letterhead, name=name)), was)

    def run(self, month):
        result = post_run(self.desk, Billing(Month.of(month), self.desk.today()))
        return result.run and result.run.id

    def reverse_run(self, run_id):
        reverse_run(self.desk, run_id, WHY, leave=True)

    def close_month(self, month):
        close_month(self.desk, Month.of(month))

    # Service

    def _new(self, number, area, reading):
        new = new_account(number, area=area, started_on=self.desk.today(), start_read=reading)
        if area == model.CITY:
            new = replace(new, premises=replace(new.premises, county="Harris"))
        return new

    def start(self, number, area, reading, deposit):
        facts = DepositFacts(annual_billings=Decimal(900), credit_rating=not deposit)
        new = self._new(number, area, reading)
        made = starting.start_service(self.desk, new, facts, "check", customer_id=self.customer)
        self.ids[number], self.customer = made.account.id, made.account.customer_id

    def stop(self, number, reading):
        today = self.desk.today()
        self._do("stop", number, today, Decimal(reading), accept=True)

    def move(self, number, reading, to, area, start_read):
        new, today = self._new(to, area, start_read), self.desk.today()
        moved = stopping.transfer_service(
            self.desk, self.ids[number], today, Decimal(reading), new, accept=True
        )
        self.ids[to] = moved.new.account.id

    def undo_stop(self, number):
        self._do("undo-stop", number, WHY, refund_voided=True)

    def correct_start(self, number, reading):
        self._do("correct-start", number, reading=Decimal(reading), reason=WHY)

    def change_meter_and_undo_it(self, number, reading):
        today, meter = self.desk.today(), Meter(f"N{number}", 4)
        self._do("change-meter", number, today, Decimal(reading), meter, Decimal(0))
        self._do("correct-meter-change", number, today, never_happened=True, reason=WHY)

    # Bills

    def read(self, number, reading, kind):
        today = self.desk.today()
        self._do("read", number, today, Decimal(reading), kind, accept=True)

    def charge(self, number, key):
        self._do("charge", number, [ChargeRequest(key)])

    def bill(self, number):
        self._do("bill", number, accept=True)

    def cancel(self, number, bill_id):
        self._do("cancel-bill", number, bill_id, WHY)

    def rebill(self, number, bill_id, reading=None):
        end_read = reading and Decimal(reading)
        self._do("rebill", number, [bill_id], WHY, end_read=end_read)

    def true_read(self, number, day, reading):
        self._do("true-read", number, day, Decimal(reading))

    def meter_error(self, number, percent):
        self._do("meter-error", number, Decimal(percent) / 100, self.desk.today())

    # Money

    def pay(self, number, amount, day):
        return self._do("pay", number, amount, "check", day=day).entry.id

    def return_check(self, number, entry_id, fee):
        self._do("return-payment", number, entry_id, reason=WHY, fee=fee)

    def adjust(self, number, amount):
        return self._do("adjust", number, amount, WHY).entry.id

    def reverse(self, number, entry_id):
        self._do("reverse", number, entry_id, WHY)

    def refund(self, number):
        self._do("refund", number)

    def transfer_credit(self, number, to):
        self._do("transfer-credit", number, to)

    def move_payment(self, number, entry_id, to):
        """Gives its new receipt's number."""
        self._do("move-payment", number, entry_id, to, WHY)
        return max(entry.id for entry in self.look()[to].entries if entry.kind == "payment")

    def write_off(self, number):
        self._do("write-off", number, WHY)

    # The rules

    def plan(self, number, first_due, installments, penalty):
        """Gives the agreement's installments."""
        key = self.ids[number]
        terms = plans.plan_terms(self.desk, key, first_due, installments, penalty=penalty)
        self._do("plan", number, terms)
        agreed = load_cases(self.desk, [key])[key].plans[-1]
        return [(each.due, each.amount) for each in agreed.installments]

    def end_plan(self, number):
        self._do("end-plan", number, WHY)

    def delay(self, number, standing):
        self._do("delay", number, 70, standing=standing)

    def dispute(self, number, bill_id):
        """Gives the hold."""
        return self._do("dispute", number, bill_id, WHY, average_use=Decimal(20))

    def resolve(self, number, hold_id):
        self._do("end-hold", number, hold_id, WHY)

    def notice(self, number):
        self._do("notice", number)

    # Looking

    def look(self):
        cases = load_cases(self.desk, list(self.ids.values()))
        return {number: _seen(cases[key]) for number, key in self.ids.items()}

    def papers(self, bill_ids):
        return statements.issued_papers(self.desk, bill_ids)

    def bills(self, bill_ids):
        return [stored.posted.bill for stored in statements.stored_bills(self.desk, bill_ids)]

    def month_reports(self, month):
        month = Month.of(month)
        scopes = dict.fromkeys(("register", "revenue", "taxes", "journal"), Scope(month=month))
        scopes |= dict.fromkeys(("aged", "deposits", "cash"), Scope(on=month.last))
        return {name: self._tables(name, scope) for name, scope in scopes.items()}

    def journal(self, since):
        """Debits less credits, by ledger account up to its colon or bracket."""
        summary = self._tables("journal", Scope(first=since, last=self.desk.today()))[0]
        totals = Counter()
        for name, debit, credit in summary[:-1]:
            totals[name.split(":")[0].split(" (")[0]] += (debit or 0) - (credit or 0)
        return totals

    def _tables(self, name, scope):
        tables = make_report(self.desk, name, scope).tables
        return [[tuple(row) for row, _ in table.lines()] for table in tables]

    def faults(self):
        return upkeep.check(self.desk)


def _discount_on(debt, entries):
    versions = {version.id for version in debt.versions}
    posted = [entry for entry in entries if entry.kind == "discount"]
    given = {entry.id for entry in posted if entry.about in versions and not entry.reverses}
    return -sum(entry.amount for entry in posted if given & {entry.id, entry.reverses})


def _seen(case):
    standing = case.standing
    return Seen(
        entries=list(case.entries),
        parts=case.open.parts,
        balance=case.open.balance,
        credit=case.open.credit,
        written_off=case.open.written_off,
        past_due=case.past_due,
        late_bills=case.late_bills,
        due_dates={debt.id: debt.due for debt in standing.bills},
        bills=[debt.entry for debt in standing.bills],
        discounts=[_discount_on(debt, case.entries) for debt in standing.bills],
        closed=case.account.status == "closed",
        relief_collected=relief(case.entries).collected,
    )
