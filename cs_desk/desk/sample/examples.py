"""One account for each situation that a clerk meets. A search for `example` lists them."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from msgspec.structs import replace

from cs_desk.accounts.model import Meter
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts import editing, shutoffs, starting, stopping
from cs_desk.desk.billing import charges, rebilling
from cs_desk.desk.calls import complaints, notes
from cs_desk.desk.collection import (
    delay,
    disconnections,
    disputes,
    holds,
    lateness,
    plans,
    terminations,
    weather,
)
from cs_desk.desk.deposits.holding import take_deposit
from cs_desk.desk.desk import Desk
from cs_desk.desk.ledger import money, reversals, write_offs
from cs_desk.desk.meters import meter_faults, meter_tests, true_reads
from cs_desk.desk.sample.town import DIALS, MONTHS, UNBILLED, Household, Town
from cs_desk.rules.deposit import DepositFacts

_MILD, _COLD = (Decimal(61), Decimal(66)), (Decimal(29), Decimal(27))
_WINTER = (12, 1, 2)
_DEPOSIT, _YEARLY_BILLINGS = Decimal(75), Decimal(900)


def add_examples(town: Town) -> None:
    for chapter in (_names, _paying, _behind, _protected, _deposits, _meters, _moving, _unbilled):
        chapter(town)
    _weather(town)


def _example(town: Town, label: str, name: str, cycle: str, place: int = 0) -> Household:
    home = town.add(name, cycle, town.stock.places[place][:2], label, size=100)
    home.pays_after = 12
    return home


def _terms(home: Household, **changes: Any) -> None:
    home.new = replace(home.new, terms=replace(home.new.terms, **changes))


def _customer(home: Household, **changes: Any) -> None:
    home.new = replace(home.new, customer=replace(home.new.customer, **changes))


def with_deposit(home: Household, amount: Decimal = _DEPOSIT) -> None:
    home.new = replace(home.new, deposit=amount, deposit_paid_on=home.new.started_on)


def _names(town: Town) -> None:
    home = _example(town, "business", "A&M Supply", "3", 1)
    _terms(home, customer_class="commercial")
    home.size = 450
    home = _example(town, "Spanish, mailed elsewhere", "María José Peña", "3", 1)
    _customer(home, language="es", mailing_address="Apartado Postal 214\nLaredo, TX 78040")
    name = (
        "The Estate of Maximiliana Wolfeschlegel-Featherstonehaugh de la Santísima Trinidad, "
        "Deceased"
    )
    _example(town, "long name", name, "2", 3)
    home = _example(town, "tax-exempt state agency", "Invented State Soil Laboratory", "1", 3)
    _terms(home, customer_class="commercial", tax_exempt=True, state_agency=True)
    home = _example(town, "school", "Sotol Street Elementary", "1", 2)
    _terms(home, customer_class="public-school", tax_exempt=True)
    home.size = 700
    home = _example(town, "master meter", "Kestrel Crossing Mobile Home Park", "2")
    _terms(home, customer_class="commercial", master_meter=True)
    home.size = 650


def _paying(town: Town) -> None:
    home = _example(town, "high bill", "Nguyễn Thị Hồng", "3", 1)
    home.use[0] = 170
    home.ago(20, charges.add_charge, [ChargeRequest("service-call")])
    home.ago(2, notes.add_note, "Asked why the bill went up. Will call back with last month's.")
    _example(town, "prompt-payment discount", "Priya Raman", "1").pays_after = 5

    home = _example(town, "overpayment", "Walter Oyelaran", "3")
    home.unpaid = {0}
    home.ago(0, money.pay, Decimal(300), "cash")
    home = _example(town, "part payment", "Dolores Whitfield", "2")
    home.unpaid = {0}
    home.ago(4, money.pay, Decimal(20), "money-order")

    home = _example(town, "returned check", "Curtis Vandermeer", "1")
    home.unpaid = {0}
    home.ago(14, _bounce, home)
    home = _example(town, "adjustment and refund", "Siobhán O'Malley", "1")
    home.after(1, 14, money.adjust, Decimal(-25), "Goodwill credit for a missed appointment")
    home.after(1, 15, money.refund)
    home = _example(town, "charge waiting", "Felix Brandt", "3")
    home.ago(3, charges.add_charge, [ChargeRequest("field-read")])

    home = _example(town, "standing elderly delay", "Eunice Thibodeaux", "2")
    home.after(9, 3, delay.grant_delay, 74)
    home.pays_after = 23
    home = _example(town, "elderly delay, one bill", "Harold Nakashima", "2")
    home.unpaid = {0}
    home.ago(6, delay.grant_delay, 66, standing=False)


def _bounce(desk: Desk, key: int, home: Household) -> None:
    check = money.pay(desk, key, Decimal(60), "check", "Check 2041").entry.id
    home.town.on(
        desk.today() + timedelta(6),
        lambda: reversals.return_payment(desk, key, check, "Insufficient funds"),
    )


def _behind(town: Town) -> None:
    home = _example(town, "cannot pay", "Tanya Delgado", "2")
    home.unpaid = {1, 0}
    home.ago(1, notes.add_note, "Hours were cut at work. Wants to know about paying over time.")

    late = home = _example(town, "late bill excused", "Imogen Tull", "3")
    home.unpaid = {4}
    why = "The bill went to the wrong address"
    home.after(3, 5, lambda desk, key: lateness.excuse_late_bill(desk, key, late.bills[4], why))

    home = _example(town, "plan kept", "Marcus Bellweather", "3")
    home.unpaid, home.on_plan = {4, 3}, True
    home.after(3, 20, _plan, home.read_day(2) + timedelta(15), penalty=False)
    home = _example(town, "plan broken", "Renée Castellanos", "1")
    home.unpaid, home.on_plan = {5, 4, 3, 0}, True
    home.after(3, 20, _plan, home.read_day(2) + timedelta(15), penalty=True)

    home = _example(town, "termination notice", "Gordon Pruitt", "1")
    home.unpaid = {1, 0}
    home.after(1, 30, terminations.send_notice)
    for label, name, month in (
        ("disconnected", "Lyle Hutchins", 1),
        ("reconnected", "Bea Soto", 5),
    ):
        home = _example(town, label, name, "1")
        home.unpaid = {month + 1, month}
        home.after(month + 1, 27, _cut_off, home, back_on=label == "reconnected")

    home = _example(town, "complaint", "Agnes Kowalczyk", "3", 2)
    home.ago(1, complaints.add_complaint, "The crew left the yard torn up.", via_regulator=True)
    home.ago(90, _settled_complaint)
    home = _example(town, "deposit owed", "Wendell Okafor", "4")
    home.ago(18, _bounce_deposit, home)


def _bounce_deposit(desk: Desk, key: int, home: Household) -> None:
    check = take_deposit(desk, key, _DEPOSIT, "check", "Check 310", Decimal(1800)).entry.id
    home.town.on(
        desk.today() + timedelta(6),
        lambda: reversals.return_payment(desk, key, check, "Insufficient funds"),
    )


def _plan(desk: Desk, key: int, first_due: date, penalty: bool) -> None:
    terms = plans.plan_terms(desk, key, first_due, 6, down=Decimal(10), penalty=penalty)
    plans.start_plan(desk, key, terms)


def _cut_off(desk: Desk, key: int, home: Household, back_on: bool) -> None:
    def turn_off() -> None:
        weather.record_weather(desk, [home.new.premises.county], day, *_MILD)
        disconnections.disconnect(desk, key)
        home.served = back_on

    def turn_on() -> None:
        money.pay(desk, key, plans.plan_terms(desk, key).balance, "cash")
        shutoffs.reconnect(desk, key, desk.today())

    day = terminations.send_notice(desk, key).disconnect_on
    home.town.on(day, turn_off)
    if back_on:
        home.town.on(day + timedelta(1), turn_on)


def _settled_complaint(desk: Desk, key: int) -> None:
    made = complaints.add_complaint(desk, key, "Waited twenty minutes on the phone.")
    complaints.answer_complaint(desk, key, made.id, "Apologized, and gave the direct number.")


def _protected(town: Town) -> None:
    home = _example(town, "medical hold", "Opal Richardson", "1")
    home.unpaid = {1, 0}
    home.ago(15, holds.add_medical_hold)
    home = _example(town, "assistance pledge", "Joaquín Arriaga", "2")
    _customer(home, language="es")
    home.unpaid = {1, 0}
    home.ago(3, holds.add_pledge, "Invented Community Action", Decimal(120))

    disputing = home = _example(town, "dispute", "Vivian Achterberg", "2")
    home.use[0], home.unpaid = 230, {0}

    def dispute(desk: Desk, key: int) -> None:
        bill = disputing.bills[0]
        money.pay(desk, key, disputes.dispute_decision(desk, key, bill).pay_now, "card")
        disputes.open_dispute(desk, key, bill, "Was away for three weeks of the period.")

    def sell_part(desk: Desk, key: int) -> None:
        sold = money.adjust(desk, key, Decimal(140), "Gas grill connector kit").entry.id
        holds.exclude_debt(desk, key, sold, "non-utility")

    home.ago(4, dispute)
    _example(town, "excluded debt", "Dmitri Sokolov", "3").ago(24, sell_part)
    town.households[-1].unpaid = {0}


def _deposits(town: Town) -> None:
    with_deposit(_example(town, "deposit refunded", "Noor Haddad", "1"))
    home = _example(town, "deposit refund due", "Calvin Ashworth", "3")
    with_deposit(home)
    home.settled_for = False
    home = _example(town, "deposit interest due", "Two Windmills Barbecue", "2", 1)
    _terms(home, customer_class="commercial")
    with_deposit(home, Decimal(250))
    home.settled_for, home.size = False, 500


def _meters(town: Town) -> None:
    home = _example(town, "five estimates", "Bertram Locke", "1")
    home.estimated, home.unpaid = {4, 3, 2, 1, 0}, {0}
    _example(town, "postcard due", "Yolanda Fitch", "3").estimated = {1, 0}
    away = home = _example(town, "true read after estimates", "Ingrid Halvorsen", "2")
    home.estimated, home.use = {3, 2}, {3: 40, 2: 40}
    home.after(2, 0, lambda desk, key: true_reads.true_up(desk, key, desk.today(), away.reading))

    misread = home = _example(town, "canceled and rebilled", "Samuel Adeyemi", "3")
    home.misread[2] = 100
    home.after(
        2, 3, lambda d, _: rebilling.rebill(d, [misread.bills[2]], "Misread", misread.reading)
    )
    home = _example(town, "fast meter", "Lorraine Baptiste", "2")
    home.after(2, 5, meter_tests.request_test)
    home.after(1, 0, meter_tests.record_result, Decimal("0.04"))
    home.after(1, 0, _change_meter, home)
    home = _example(town, "meter test waiting", "Otis Greenlee", "3")
    home.ago(200, meter_tests.request_test)
    home.ago(193, meter_tests.record_result, Decimal("0.005"))
    home.ago(4, meter_tests.request_test)
    home = _example(town, "stopped meter", "Pilar Quiroga", "1")
    home.use = {3: 0, 2: 0}
    home.after(2, 0, meter_faults.bill_stopped_meter, home.read_day(4), home.read_day(2))
    home.after(2, 0, _change_meter, home)

    home = _example(town, "meter change", "Everett Tanaka", "3")
    home.after(1, 14, _change_meter, home, used=9)
    home = _example(town, "rollover", "Constance Mbeki", "1")
    home.new = replace(home.new, start_read=Decimal(10**DIALS - 300))


def _change_meter(desk: Desk, key: int, home: Household, used: int = 0) -> None:
    meter = Meter(f"26N{key:06}", DIALS)
    editing.change_meter(desk, key, desk.today(), home.reading + used, meter, Decimal(0))
    home.register = 0


def _moving(town: Town) -> None:
    applicant = DepositFacts(age=31, annual_billings=_YEARLY_BILLINGS)
    _arrives(_example(town, "moved in", "Zoë Lindgren", "3", 1), 5, applicant)
    _arrives(_example(town, "deposit waived", "Arthur Penhallow", "2"), 75, DepositFacts(age=70))

    home = _example(town, "moved out", "Camille Fontaine", "1")
    with_deposit(home, Decimal(150))
    home.settled_for = False
    home.ago(10, _leaves, home, None)
    home = _example(town, "transfer, old address", "Desmond Achebe", "2")
    onward = _example(town, "transfer, new address", "Desmond Achebe", "2", 1)
    onward.arrives_later = True
    home.after(3, 14, _leaves, home, onward)
    onward.unpaid = {0}
    home.ago(1, money.pay, Decimal(40), "bank")  # the bank still has the old number

    home = _example(town, "old debt to write off", "Russell Pemberton", "1")
    home.unpaid = {10}
    home.after(10, 14, _leaves, home, None)
    home = _example(town, "written off", "Glenda Marchetti", "2")
    home.unpaid = {11}
    home.after(11, 14, _leaves, home, None)
    home.ago(45, write_offs.write_off, "Moved away, and the mail came back")


def _arrives(home: Household, days_ago: int, applicant: DepositFacts) -> None:
    def start(desk: Desk, _: int) -> None:
        new = replace(home.new, started_on=desk.today())
        home.id = starting.start_service(desk, new, applicant).account.id

    home.arrives_later = True
    home.ago(days_ago, start)


def _leaves(desk: Desk, key: int, home: Household, onward: Household | None) -> None:
    day, reading = desk.today(), home.reading + 8
    home.served = False
    if onward is None:
        stopping.stop_service(desk, key, day, reading, accept=True, refund_by="")
        return
    new = replace(onward.new, started_on=day)
    move = stopping.transfer_service(desk, key, day, reading, new, accept=True)
    onward.id = move.new.account.id
    home.on(day + timedelta(12), money.pay, move.old.balance, "card")


def _unbilled(town: Town) -> None:
    _example(town, "missing read", "Hollis Crane", UNBILLED).unread = {0}
    _example(town, "high read", "Marguerite Dunn", UNBILLED).misread[0] = 900
    _example(town, "zero use", "Percy Alcott", UNBILLED).use[0] = 0
    home = _example(town, "read lower than the last", "Ruth Okonkwo", UNBILLED)
    home.use[0], home.misread[0] = 0, -1
    home = _example(town, "read below an estimate", "Stellan Voss", UNBILLED)
    home.estimated, home.use = {1}, {1: 10, 0: 10}


def _weather(town: Town) -> None:
    """Two days of freeze on the latest winter due date of one cycle, and mild elsewhere today."""
    desk, cold = town.desk, town.stock.cold_county
    place = next(n for n, (_, county, _) in enumerate(town.stock.places) if county == cold)
    home = _example(town, "weather emergency", "Wilhelmina Strand", "2", place)
    due_days = timedelta(desk.settings().due_days)
    month = next(n for n in range(MONTHS) if (home.read_day(n) + due_days).month in _WINTER)
    home.unpaid = {month}
    for day in (home.read_day(month) + due_days - timedelta(n) for n in (1, 0)):
        town.on(day, lambda: weather.record_weather(desk, [cold], desk.today(), *_COLD))
    others = sorted({county for _, county, _ in town.stock.places} - {cold})
    town.on(town.today, lambda: weather.record_weather(desk, others, town.today, *_MILD))
