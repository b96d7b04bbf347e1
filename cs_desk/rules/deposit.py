"""Whether an applicant pays a deposit, and how much: 7.45(5)(A) to (C) and the tariff's terms."""

from decimal import ROUND_DOWN, Decimal
from typing import Annotated

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import AMOUNT, NUMBER, YES_NO, Input, whole
from cs_desk.basics.language import counted, phrase
from cs_desk.basics.money import CENT, ZERO, dollars, plain, round_cents
from cs_desk.rules.answer import Answer, Reason, check_age, check_money
from cs_desk.rules.inputs import AGE, Residential
from cs_desk.tariffs.model import DepositTerms

CREDIT_BY_AGE_FROM = 65
MOST_LATE_PAYMENTS = 1
RECENT_MONTHS = 24
CAP_RULE = "7.45(5)(C)(ii)"


class DepositFacts(Struct, frozen=True, kw_only=True):
    """A waiver applies only when the applicant has shown it, so each starts as not shown."""

    residential: Residential = True
    annual_billings: Annotated[
        Decimal | None, Input("Annual billings", AMOUNT, hint="Estimated, or actual after a year.")
    ] = None
    age: Annotated[int | None, Input("Age", AGE, help="The applicant's age.")] = None
    owes_recent_balance: Annotated[
        bool, Input("Owes for gas from the last two years", YES_NO, hint="To any gas utility.")
    ] = False
    owes_older_balance: Annotated[
        bool, Input("Owes an older gas balance", YES_NO, hint="From over two years ago.")
    ] = False
    family_violence_letter: Annotated[
        bool, Input("Family-violence letter (confidential)", YES_NO)
    ] = False
    guarantee: Annotated[bool, Input("Written guarantee", YES_NO, hint="A satisfactory one.")] = (
        False
    )
    credit_rating: Annotated[bool, Input("Satisfactory credit rating", YES_NO)] = False
    prior_service: Annotated[bool, Input("Had gas service within two years", YES_NO)] = False
    late_payments: Annotated[
        int, Input("Times late in its last year", whole(0, 12), hint="Default: 0.")
    ] = 0
    ever_disconnected: Annotated[bool, Input("Was ever cut off for nonpayment", YES_NO)] = False
    moving: Annotated[bool, Input("Our customer, moving within the service area", YES_NO)] = False
    highest_use: Annotated[
        Decimal | None, Input("Highest month's use", NUMBER, hint="Non-residential only.")
    ] = None
    unit: str = "units"  # the tariff's
    highest_bill: Annotated[Decimal | None, Input("That month's bill", AMOUNT)] = None
    asked: Annotated[
        Decimal | None,
        Input("Different amount", AMOUNT, flag="ask", help="Ask this, not the usual."),
    ] = None


class DepositDecision(Answer, frozen=True, kw_only=True):
    required: bool
    amount: Decimal
    cap: Decimal | None  # None where no cap applies, or a waiver made it needless

    @property
    def record(self) -> str:
        """What may be kept. Every waiver reads alike, so the confidential one cannot be told."""
        return f"Deposit of {dollars(self.amount)}" if self.required else "No deposit required"


def deposit_cap(annual_billings: Decimal) -> Decimal:
    """One-sixth, rounded down so that it is never exceeded."""
    return (annual_billings / 6).quantize(CENT, ROUND_DOWN)


def tariff_rule(terms: DepositTerms) -> str:
    return terms.source or "Tariff"


def decide_deposit(facts: DepositFacts, terms: DepositTerms | None) -> DepositDecision:
    _check(facts)
    notes = []
    if facts.ever_disconnected:
        notes.append(
            Reason(
                "7.45(5)(B)",
                "If we cut the applicant off for nonpayment, they first pay what is owed or sign "
                "a deferred payment plan.",
            )
        )
    if waivers := _waivers(facts):
        capped = facts.residential and facts.annual_billings
        return DepositDecision(
            outcome="no",
            verdict="No deposit",
            reasons=(*waivers, *notes),
            script=(phrase("answers.deposit_none"),),
            required=False,
            amount=ZERO,
            cap=deposit_cap(facts.annual_billings) if capped and facts.annual_billings else None,
        )
    amount, cap, working = _amount(facts, terms or DepositTerms())
    complain = Reason("7.45(5)(H)", "If the applicant objects, tell them that they may complain.")
    script = [phrase("answers.deposit_required", amount=dollars(amount))]
    if facts.residential:
        script += [phrase("answers.deposit_returned"), phrase("answers.deposit_instead")]
    return DepositDecision(
        outcome="yes",
        verdict=f"Ask for a deposit of {dollars(amount)}",
        reasons=(*_unmet(facts), *working, *notes, complain),
        script=tuple(script),
        required=True,
        amount=amount,
        cap=cap,
    )


def _check(facts: DepositFacts) -> None:
    check_age(facts.age)
    if not 0 <= facts.late_payments <= 12:
        raise Refusal("Twelve months hold 0 to 12 late payments. Check the count.", "late_payments")
    for field, what in (
        ("annual_billings", "Annual billings"),
        ("highest_bill", "The highest bill"),
        ("asked", "A deposit"),
    ):
        if (amount := getattr(facts, field)) is not None:
            check_money(amount, what, field)


def _record_faults(facts: DepositFacts) -> list[str]:
    faults = {
        "a balance is overdue": facts.owes_recent_balance or facts.owes_older_balance,
        f"{counted(facts.late_payments, 'payment')} were late, and one is the most allowed": (
            facts.late_payments > MOST_LATE_PAYMENTS
        ),
        "it was once cut off for nonpayment": facts.ever_disconnected,
    }
    return [fault for fault, holds in faults.items() if holds]


def _waivers(facts: DepositFacts) -> list[Reason]:
    found = []
    if facts.moving:
        found.append(Reason("7.45(5)(F)(i)", "A move within the service area is not a new start."))
    if not facts.residential:
        return found
    if facts.prior_service and not _record_faults(facts):
        text = (
            "Gas service within two years: nothing overdue, at most one late payment in its "
            "last 12 months, never cut off for nonpayment."
        )
        found.append(Reason("7.45(5)(A)(i)", text))
    if facts.guarantee:
        found.append(Reason("7.45(5)(A)(ii)", "A satisfactory written guarantee was given."))
    if facts.credit_rating:
        found.append(Reason("7.45(5)(A)(iii)", "A satisfactory credit rating was shown."))
    if facts.family_violence_letter:
        text = "A family-violence certification letter was given. Keep this confidential."
        found.append(Reason("7.45(5)(C)(i)", text, confidential=True))
    if (facts.age or 0) >= CREDIT_BY_AGE_FROM and not facts.owes_recent_balance:
        text = f"Aged {facts.age}, with no gas balance outstanding from the last two years."
        found.append(Reason("7.45(5)(C)(iii)", text))
    return found


def _unmet(facts: DepositFacts) -> list[Reason]:
    if not facts.residential:
        return [Reason("7.45(5)(A)", "The waivers are for residential applicants only.")]
    history = "No gas service within two years, guarantee or credit rating was shown."
    if facts.prior_service:
        history = f"Earlier service does not earn a waiver: {'; '.join(_record_faults(facts))}."
    if facts.age is None:
        age = "Age was not given. Ask: at 65 or over there may be no deposit."
    elif facts.age < CREDIT_BY_AGE_FROM:
        age = f"Aged {facts.age}: the waiver for age starts at 65."
    else:
        age = f"Aged {facts.age}, but a gas balance from the last two years is outstanding."
    return [Reason("7.45(5)(A)", history), Reason("7.45(5)(C)(iii)", age)]


def _amount(
    facts: DepositFacts, terms: DepositTerms
) -> tuple[Decimal, Decimal | None, list[Reason]]:
    source = tariff_rule(terms)
    reasons = []
    if not facts.residential and terms.large_from is not None and terms.large_multiple:
        limit = f"{plain(terms.large_from)} {facts.unit}"
        if facts.highest_use is not None and facts.highest_use >= terms.large_from:
            return _large_amount(facts, terms.large_multiple, limit, source)
        size = "is" if facts.highest_use is not None else "was not given, and is taken as"
        reasons.append(Reason(source, f"The highest month's use {size} under {limit}."))
    if terms.amount is not None and not (facts.residential or terms.capped):
        if facts.asked is not None and facts.asked < terms.amount:
            least = dollars(terms.amount)
            raise Refusal(f"The tariff's least deposit is {least}. Ask that or more.", "asked")
        text = f"The tariff's deposit is at least {dollars(terms.amount)}, with no cap."
        return facts.asked or terms.amount, None, [*reasons, Reason(source, text)]

    if facts.annual_billings is None:
        raise Refusal(
            "The deposit is capped at one-sixth of annual billings. Enter them, or the expected "
            "use.",
            "annual_billings",
        )
    cap = deposit_cap(facts.annual_billings)
    if not cap:
        raise Refusal("Annual billings are only cents. Check the figure.", "annual_billings")
    text = f"The cap is one-sixth of {dollars(facts.annual_billings)} a year: {dollars(cap)}."
    reasons.append(Reason(CAP_RULE if facts.residential or not terms.capped else source, text))
    if facts.asked is not None:
        if facts.asked > cap:
            raise Refusal(
                f"{dollars(facts.asked)} is over the cap of one-sixth of annual billings. "
                f"Ask {dollars(cap)} or less.",
                "asked",
            )
        return facts.asked, cap, reasons
    if terms.amount is None:
        return cap, cap, [*reasons, Reason(CAP_RULE, "The tariff names no figure: ask the cap.")]
    ending = "lowered to the cap" if terms.amount > cap else "which you may raise to the cap"
    reasons.append(Reason(source, f"The tariff's figure is {dollars(terms.amount)}, {ending}."))
    return min(terms.amount, cap), cap, reasons


def _large_amount(
    facts: DepositFacts, multiple: Decimal, limit: str, source: str
) -> tuple[Decimal, None, list[Reason]]:
    if facts.highest_bill is None:
        raise Refusal(
            f"At {limit} a month or more, the deposit follows the highest month's bill. "
            "Enter that bill.",
            "highest_bill",
        )
    amount = round_cents(facts.highest_bill * multiple)
    if facts.asked not in (None, amount):
        raise Refusal(f"The tariff fixes this deposit at {dollars(amount)}. Leave it.", "asked")
    text = (
        f"At {limit} a month or more, the deposit is {plain(multiple)} x the highest "
        f"month's bill of {dollars(facts.highest_bill)}. It is reset after 12 months."
    )
    return amount, None, [Reason(source, text)]
