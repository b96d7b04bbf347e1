"""An invented utility's first months, which leave every kind of record in its database."""

from contextlib import suppress
from datetime import date, datetime
from decimal import Decimal
from pathlib import Path

from cs_desk.accounts.model import Meter
from cs_desk.basics.dates import Month
from cs_desk.billing.bill import ChargeRequest
from cs_desk.desk.accounts import editing, shutoffs, starting, stopping
from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.accounts.overview import overview
from cs_desk.desk.billing import charges, corrections, rebilling
from cs_desk.desk.calls import complaints, notes
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.collection import (
    delay,
    disconnections,
    disputes,
    holds,
    plans,
    terminations,
    weather,
)
from cs_desk.desk.deposits import refunding
from cs_desk.desk.ledger import money, reversals
from cs_desk.desk.meters import meter_tests
from cs_desk.desk.opening import open_desk
from cs_desk.desk.run.notices import send_and_print
from cs_desk.desk.todo import yearly
from cs_desk.desk.worksheets.interruptions import record_interruption
from cs_desk.rules.deposit import DepositFacts
from cs_desk.rules.interruptions import Interruption
from tests.released.pins import FOLDER, LAST_DAY, command, working_on
from tests.support.ledger import new_account, set_up_books
from tests.support.run import Stop, leaflet

ACCOUNTS = """\
Kept as,name,service_address,area,class,meter,dials,start_date,start_read,language,\
opening_balance,deposit,deposit_date,use 1,master_meter
0010,Ana Sample,10 Invented Lane,Fort Bend County,residential,M10,4,2026-06-05,1200,,20,\
75,2026-01-05,44,
0011,José Ejemplo Peña,11 Invented Lane,Sugar Land,residential,M11,4,2026-06-05,1200,es,,,,,
0012,Cy Sample,12 Invented Lane,Fort Bend County,residential,M12,4,2026-06-05,1200,,,,,,
0013,A&M Sample Supply,13 Invented Lane,Sugar Land,commercial,M13,4,2026-06-05,1200,,,\
250,2025-09-01,,yes
0014,Di Sample,14 Invented Lane,Fort Bend County,residential,M14,4,2026-06-05,1200,,,,,,
0015,Ed Sample,15 Invented Lane,Fort Bend County,residential,M15,4,2026-06-05,1200,,,,,,
"""
NUMBERS = [f"00{n}" for n in range(10, 16)]


def make_database(path):
    """The files that go in and come out are left beside it."""
    clock = StoppedClock(date(2026, 6, 5))
    with working_on(path, clock), open_desk(path, clock=clock) as desk:
        _set_up(desk)
        ana, jose, cy, shop, di, ed = (account_by_number(desk, n).id for n in NUMBERS)
        _moves(desk)

        _bill(desk, 7, NUMBERS, 1245)
        paid = f"account,date,amount,reference\n0010,2026-07-07,{overview(desk, ana).balance},101\n"
        Path("payments.csv").write_text(paid, encoding="utf-8")
        command("import payments payments.csv")
        check = money.pay(desk, cy, Decimal(30), "check", "Check 7").entry.id
        reversals.return_payment(desk, cy, check, "Insufficient funds")
        delay.grant_delay(desk, di, 74)
        charges.add_charge(desk, ana, [ChargeRequest("service-call")])

        _bill(desk, 8, NUMBERS, 1290)
        command("reverse-run 2 --reason 'Posted too soon'")
        command("run --month 2026-08 --post")
        clock.set(date(2026, 8, 10))
        terms = plans.plan_terms(desk, jose, date(2026, 9, 22), 4, down=Decimal(10), penalty=True)
        plans.start_plan(desk, jose, terms)
        notice = terminations.send_notice(desk, cy)
        clock.set(notice.disconnect_on)
        weather.record_weather(desk, ["Fort Bend"], desk.today(), Decimal(95), Decimal(96))
        disconnections.disconnect(desk, cy)
        money.pay(desk, cy, overview(desk, cy).balance, "cash")
        shutoffs.reconnect(desk, cy, desk.today())

        _bill(desk, 9, NUMBERS[:-1], 1335)
        _protections(desk, di)
        _meter_work(desk, shop)
        rebilled = max(bill.id for bill in overview(desk, ana).bills)
        rebilling.rebill(desk, [rebilled], "Misread", Decimal(1330))
        corrections.cancel_bill(desk, max(b.id for b in overview(desk, cy).bills), "To be reread")
        charges.add_charge(desk, ana, [ChargeRequest("field-read")])
        refunding.refund_deposit(desk, ana, early=True)
        _records(desk)

        clock.set(LAST_DAY)
        with suppress(Stop):
            send_and_print(desk, [ed], Path("notices"), _stop_before_printing)


def _set_up(desk):
    set_up_books(desk, prompt_discount=True, areas=("Fort Bend County", "Sugar Land"))
    command("init --website example.com --closed 2026-12-28")
    for figure in ("franchise 5%", "gross-receipts 2.037%", "sales-tax 2%"):
        command(f"factor set {figure} --month 2026-01 --area 'Sugar Land'")
    command("factor set crr 0.11 --month 2026-01")
    command("factor set pipeline-fee 1.00 --month 2026-08")
    command("factor set pipeline-fee 2.00 --month 2026-09")
    command("factor withdraw pipeline-fee --month 2026-09")
    tariff = (FOLDER / "format-1.toml").read_text(encoding="utf-8")
    for text in (tariff.replace("18.00", "17.50"), tariff):
        Path("tariff.toml").write_text(text, encoding="utf-8")
        command("tariff import tariff.toml --checked")
    Path("accounts.csv").write_text(ACCOUNTS, encoding="utf-8")
    command("import accounts accounts.csv --column 'account=Kept as' --save-mapping old-system")


def _moves(desk):
    """A deposit and a credit follow their customer, who then leaves."""
    applicant = DepositFacts(age=31, annual_billings=Decimal(900))
    first = starting.start_service(desk, new_account("0020", "Flo Sample"), applicant).account.id
    waived = DepositFacts(family_violence_letter=True)
    second = starting.start_service(desk, new_account("0022", "Gil Sample"), waived).account.id
    money.pay(desk, first, Decimal(400), "card")
    desk.clock.set(day := date(2026, 6, 15))
    onward = new_account("0021", "Flo Sample", started_on=day)
    moved = stopping.transfer_service(desk, first, day, Decimal(1210), onward, accept=True)
    desk.clock.set(day := date(2026, 6, 30))
    for key in (moved.new.account.id, second):
        stopping.stop_service(desk, key, day, Decimal(1215), accept=True)
    charges.add_charge(desk, second, [ChargeRequest("service-call")])


def _bill(desk, month, numbers, reading):
    """An account that is left out is estimated."""
    desk.clock.set(date(2026, month, 7))
    rows = "".join(f"{number},2026-{month:02}-05,{reading}\n" for number in numbers)
    Path("reads.csv").write_text(f"account,date,read\n{rows}", encoding="utf-8")
    command("import reads reads.csv")
    when = f"--month {Month(2026, month)}"
    if numbers != NUMBERS:
        command(f"exceptions {when} --kind missing --resolve estimate --reason 'Locked gate'")
    command(f"run {when} --post")


def _protections(desk, key):
    holds.add_medical_hold(desk, key)
    holds.add_pledge(desk, key, "Invented Community Action", Decimal(120))
    disputes.open_dispute(desk, key, max(b.id for b in overview(desk, key).bills), "Was away.")
    sold = money.adjust(desk, key, Decimal(140), "Grill connector").entry.id
    holds.exclude_debt(desk, key, sold, "non-utility")
    notes.add_note(desk, key, "Call after noon.")
    made = complaints.add_complaint(desk, key, "Waited on the phone.", via_regulator=True)
    complaints.answer_complaint(desk, key, made.id, "Apologized.")


def _meter_work(desk, key):
    meter_tests.request_test(desk, key)
    meter_tests.record_result(desk, key, Decimal("0.04"))
    editing.change_meter(desk, key, desk.today(), Decimal(1337), Meter("N13", 5), Decimal(0))


def _records(desk):
    yearly.mark_given(desk, "weather-rule", "With the bills")
    outage = Interruption(
        began=datetime(2026, 9, 6, 8),
        ended=datetime(2026, 9, 6, 14),
        location="Invented Lane",
        cause="A contractor cut a main",
        customers=6,
        major=True,
        remedy="Main repaired",
    )
    record_interruption(desk, outage)
    leaflet(Path("Safety.pdf"), "Smell gas?", invariant=True)
    command("insert add Safety.pdf --month 2026-09")
    Path("days.csv").write_text("date,high f,low f\n2026-01-01,30,20\n", encoding="utf-8")
    command("temperatures import days.csv --zone South")
    Path("normals.csv").write_text("date,normal\n2026-01-01,14.2\n", encoding="utf-8")
    command("temperatures normals normals.csv --zone South")
    command(
        "calc gas-review --year 2026 --purchased 100000 --cost 500000 --billed 92500 "
        "--company-use 500 --revenue 466000 --keep"
    )
    command("calc gas-recovery --year 2026 --months 2026-09,8000 --months 2026-10,9000 --keep")
    command("calc gas-cost --month 2026-10 --cost 5 --reconciliation 0.025 --adopt")


def _stop_before_printing(_done, _total, text):
    if text != "Recording notices":
        raise Stop
