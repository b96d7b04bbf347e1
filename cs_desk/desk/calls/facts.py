"""Each calculator's facts, as far as an account's history gives them."""

from collections.abc import Callable
from contextlib import suppress
from itertools import takewhile

from msgspec import Struct

from cs_desk.accounts.metering import opening_of
from cs_desk.accounts.model import Period
from cs_desk.accounts.usage import annual_billings
from cs_desk.basics.dates import add_months
from cs_desk.basics.errors import Refusal
from cs_desk.basics.money import ZERO, round_cents
from cs_desk.billing.meter import convert
from cs_desk.collection.applicant import with_own_record
from cs_desk.collection.case import Case
from cs_desk.desk.collection import disputes
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.collection.delay import delay_facts
from cs_desk.desk.deposits.refunding import refund_facts
from cs_desk.desk.desk import Desk
from cs_desk.desk.meters.meter_tests import meter_test_facts
from cs_desk.rules.added_deposit import HeavyUseFacts, ResetFacts, TamperingFacts
from cs_desk.rules.deferred_plan import PlanFacts
from cs_desk.rules.deposit import DepositFacts
from cs_desk.rules.estimated_read import EstimateFacts
from cs_desk.rules.like_periods import LikeUse
from cs_desk.rules.meter_test import StoppedMeterFacts
from cs_desk.store.ledger import deposits, meters


def account_facts(desk: Desk, account_id: int) -> dict[str, Struct]:
    """By calculator. One that the history gives nothing to work on is left out."""
    with desk.db.snapshot():
        case = load_case(desk, account_id)
        bills = case.standing.bills
        readers: dict[str, Callable[[], Struct | None]] = {
            "delay": lambda: delay_facts(desk, case),
            "deposit": lambda: _deposit(case),
            "added-deposit": lambda: _added_deposit(desk, case),
            "refund": lambda: next(iter(refund_facts(desk, case)), None),
            "plan": lambda: _plan(case),
            "disconnection": lambda: case.disconnection_facts(on=case.today),
            "estimate": lambda: _estimate(desk, case),
            "dispute": lambda: (
                disputes.dispute_facts(desk, case, bills[-1].entry.id) if bills else None
            ),
            "meter-test": lambda: meter_test_facts(desk, case.account, ZERO),
            "stopped-meter": lambda: _stopped_meter(desk, case),
        }
        found = {}
        for name, read in readers.items():
            with suppress(Refusal):
                if (facts := read()) is not None:
                    found[name] = facts
        return found


def _last_year(case: Case) -> list[Period]:
    return [period for period in case.periods if period.end > add_months(case.today, -12)]


def _deposit(case: Case) -> DepositFacts:
    highest = max(_last_year(case), key=lambda period: period.quantity, default=None)
    facts = DepositFacts(
        residential=case.home,
        annual_billings=annual_billings(case.periods),
        highest_use=highest.quantity if highest else None,
        highest_bill=highest.total if highest else None,
    )
    return with_own_record(facts, [case])


def _added_deposit(desk: Desk, case: Case) -> HeavyUseFacts | ResetFacts | TamperingFacts | None:
    held, actual = deposits.held(desk.db, case.account.id), annual_billings(case.periods)
    amount = sum((deposit.amount for deposit in held), ZERO)
    estimate = next((deposit.estimate for deposit in reversed(held) if deposit.estimate), None)
    if estimate and actual:
        return HeavyUseFacts(on=case.today, held=amount, estimated=estimate, actual=actual)
    if not (highest := _deposit(case).highest_bill):
        return None
    if held and not case.home:
        began = case.account.started_on
        return ResetFacts(on=case.today, held=amount, service_began=began, highest_bill=highest)
    return TamperingFacts(on=case.today, highest_bill=highest)


def _plan(case: Case) -> PlanFacts | None:
    balance = case.standing.balance
    if balance <= 0:
        return None
    return PlanFacts(balance=balance, first_due=add_months(case.today, 1), delinquent=case.past_due)


def _stopped_meter(desk: Desk, case: Case) -> StoppedMeterFacts | None:
    """Stopped since the last use that was billed, even by estimate, and found today."""
    used = [period for period in case.periods if period.quantity]
    if not used or (stopped := used[-1].end) >= case.today:
        return None
    like = disputes.like_use(case, max(stopped, add_months(case.today, -3)), case.today)
    unit = desk.tariff().unit
    return StoppedMeterFacts(stopped_on=stopped, found_on=case.today, like=like, unit=unit)


def _estimate(desk: Desk, case: Case) -> EstimateFacts | None:
    """For the period after the last one billed."""
    account, unit = case.account, desk.tariff().unit
    if account.status == "closed":
        return None
    opening = opening_of(account, case.periods[-1] if case.periods else None)
    start, end = opening.day, add_months(opening.day, 1)
    reads = [read for read in meters.reads(desk.db, account.id) if read.day <= start]
    meter = meters.installations(desk.db, [account.id])[account.id][-1]
    seen = meters.actual_days(desk.db, [account.id])[account.id]
    own = disputes.like_use(case, start, end)
    others = [] if own else disputes.similar_use(desk, case, start)
    typical = LikeUse(
        round_cents(sum((use.quantity for use in others), ZERO) / (len(others) or 1)),
        sum(use.days or 0 for use in others) // (len(others) or 1),
    )
    plain_dials = meter.id == opening.installation_id and meter.meter.multiplier == 1
    return EstimateFacts(
        start=start,
        end=end,
        last_actual=max(day for day in seen if day <= start),
        like=(typical,) if others else own,
        similar_customers=bool(others),
        months_without_access=1 + len(list(takewhile(lambda r: r.kind == "estimate", reads[::-1]))),
        start_read=convert(opening.reading, meter.meter.read_unit, unit) if plain_dials else None,
        unit=unit,
    )
