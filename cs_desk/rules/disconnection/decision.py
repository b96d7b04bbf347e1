"""The verdict on a disconnection, and the dates that a termination notice may state."""

from datetime import date, timedelta

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import Phrase, phrase
from cs_desk.basics.money import plain
from cs_desk.rules.answer import Answer, Reason, Verdict, day_text
from cs_desk.rules.disconnection.facts import CAUSES, DEBTS, DisconnectionFacts
from cs_desk.rules.disconnection.timeline import (
    CLOSED_RULE,
    MEDICAL_RULE,
    Bar,
    DebtDates,
    Timeline,
)
from cs_desk.rules.working_days import DAY, WorkingDays

_WEATHER_RULE = "7.460(b)(1)"


class Disconnection(Answer, frozen=True, kw_only=True):
    """The outcome is for the day asked about. With no such day it is never "yes"."""

    earliest: date | None  # the first day that nothing known bars; None while there is no end
    dates: DebtDates | None  # None when the cause is not a debt
    bars: tuple[Bar, ...]  # on the day asked about

    @property
    def allowed(self) -> bool:
        return self.outcome == "yes"


class NoticeDates(Struct, frozen=True, kw_only=True):
    due: date
    mailed: date
    last_day_to_pay: date
    disconnect_on: date


def decide_disconnection(facts: DisconnectionFacts, calendar: WorkingDays) -> Disconnection:
    line = Timeline(facts, calendar)
    if facts.cause in ("danger", "request"):
        return _at_once(facts)
    start = line.dates.delinquent if line.dates else facts.on
    if start is None:
        raise Refusal("The answer depends on the day. Enter the day of disconnection.", "on")
    earliest = line.earliest(start)
    bars = line.bars(facts.on) if facts.on else []
    doubts = _doubts(facts, line) if earliest and not bars else []
    outcome: Verdict = "no"
    if earliest is None:
        verdict = "Do not disconnect"
    elif facts.on is None:
        outcome, verdict = "unknown", f"Not before {day_text(earliest)}"
    elif bars:
        later = line.first_free(facts.on)
        verdict = f"Barred: not before {day_text(later)}" if later else "Do not disconnect"
    elif doubts:
        outcome, verdict = "unknown", "Not cleared: facts are missing"
    else:
        outcome, verdict = "yes", f"Allowed on {day_text(facts.on)}"
    reasons = [
        *doubts,
        *(bar.reason for bar in bars),
        *(bar.reason for bar in line.standing),
        *_notes(facts, line, earliest),
    ]
    return Disconnection(
        outcome=outcome,
        verdict=verdict,
        reasons=tuple(dict.fromkeys(reasons)),
        script=_script(facts, line, line.first_free(facts.on) if facts.on else earliest),
        earliest=earliest,
        dates=line.dates,
        bars=tuple(bars),
    )


def notice_dates(facts: DisconnectionFacts, calendar: WorkingDays) -> NoticeDates:
    """A notice's dates: `notice_states` if it is lawful, or else the earliest day if none is given.

    The weather on a day still to come cannot be known, so it is checked again on the day.
    """
    if facts.cause not in DEBTS:
        raise Refusal("A termination notice is for an unpaid bill or deposit only.", "cause")
    if facts.notice_mailed is None:
        raise Refusal("The notice needs the day that it goes out. Enter it.", "notice_mailed")
    line = Timeline(replace(facts, notice_states=None), calendar)
    dates = line.dates
    if dates is None or dates.mailed is None:
        first = day_text(dates.delinquent) if dates else "delinquency"
        raise Refusal(
            f"No notice may go out before the bill is delinquent, 7.45(4)(C). Send it on or "
            f"after {first}.",
            "notice_mailed",
        )
    if not facts.checked:
        raise Refusal(
            "Nobody has checked for an illness, pledge, plan, dispute or excluded debt. Check the "
            "account first.",
            "holds",
        )
    day = facts.notice_states or line.earliest(dates.delinquent)
    if bars := line.bars(day) if day else [bar for bar in line.standing if bar.last == date.max]:
        later = line.first_free(day) if day else None
        remedy = f"The next lawful day is {day_text(later)}." if later else "Send no notice."
        why = " ".join(f"{bar.reason.text} [{bar.reason.rule}]" for bar in bars)
        raise Refusal(f"The notice would state an unlawful date. {why} {remedy}", "notice_states")
    assert day
    return NoticeDates(
        due=dates.due, mailed=dates.mailed, last_day_to_pay=dates.last_day_to_pay, disconnect_on=day
    )


def _at_once(facts: DisconnectionFacts) -> Disconnection:
    danger = facts.cause == "danger"
    text = (
        "A known dangerous condition needs no notice, for as long as it lasts."
        if danger
        else "The customer asked for it, so no notice is needed."
    )
    return Disconnection(
        outcome="yes",
        verdict="Allowed on any day",
        reasons=(
            Reason(CAUSES[facts.cause][0], text),
            Reason(f"{CLOSED_RULE}, 7.460(b)", "Closed days and the weather do not bar it."),
        ),
        script=(phrase(f"answers.cut_{facts.cause}"),),
        earliest=facts.on,
        dates=None,
        bars=(),
    )


def _doubts(facts: DisconnectionFacts, line: Timeline) -> list[Reason]:
    doubts = []
    if line.dates and not facts.checked:
        text = "Not known: any illness, pledge, plan, dispute or excluded debt. Check the account."
        doubts.append(Reason("7.45(4)", text))
    if facts.residential and (facts.on is None or line.freezing is None):
        text = (
            "Not known: the weather. On the day, yesterday's high or the 24-hour forecast for the "
            "county must be above 32°F."
        )
        doubts.append(Reason(_WEATHER_RULE, text))
    return doubts


def _notes(facts: DisconnectionFacts, line: Timeline, earliest: date | None) -> list[Reason]:
    notes, dates, holds = [], line.dates, facts.holds
    if not dates:
        rule, title = CAUSES[facts.cause]
        notes.append(Reason(rule, f"{title} is a ground to disconnect."))
    elif dates.due != facts.due:
        text = (
            f"The bill fell due in a freeze, so it is deferred to {day_text(dates.due)}. Offer a "
            "payment schedule."
        )
        notes.append(Reason("7.460(c)", text))
    if dates and earliest:
        ended = [bar.last for bar in line.standing if bar.last < earliest]
        if (first := max(ended) + DAY) < earliest:
            days = (first + timedelta(n) for n in range((earliest - first).days))
            if all(line.bars(day)[0].kind in ("closed", "eve") for day in days):
                span = dict.fromkeys(map(day_text, (first, earliest - DAY)))
                text = f"Never on a closed day or the day before one: {' to '.join(span)}."
                notes.append(Reason(CLOSED_RULE, text))
    if dates and holds:
        if not facts.residential and (holds.medical_received or holds.pledges):
            notes.append(
                Reason(f"{MEDICAL_RULE}, 7.460", "Illness and pledges protect homes only.")
            )
        elif holds.medical_received and all(bar.kind != "medical" for bar in line.standing):
            text = f"The illness request came too late: it was due by {day_text(dates.grace_ends)}."
            notes.append(Reason(MEDICAL_RULE, text))
        if facts.checked and all(bar.kind in ("time", "notice") for bar in line.standing):
            text = "As stated, no illness hold, pledge, plan, dispute or excluded debt applies."
            notes.append(Reason("7.45(4)(E), (H)", text))
    if facts.residential and facts.on and line.freezing is not None:
        highs = {"yesterday's high": facts.yesterday_high, "forecast": facts.forecast_high}
        given = ", ".join(f"{k} {plain(v)}°F" for k, v in highs.items() if v is not None)
        if line.freezing:
            text = f"Freezing: {given}. Defer bills due meanwhile, and offer a payment schedule."
            notes.append(Reason(f"{_WEATHER_RULE}, (c)", text))
        elif facts.on not in facts.freezes:
            notes.append(Reason(_WEATHER_RULE, f"No weather emergency: {given}."))
    return notes


def _script(facts: DisconnectionFacts, line: Timeline, day: date | None) -> tuple[Phrase, ...]:
    dates = line.dates
    if day is None:
        kind = next(bar.kind for bar in line.standing if bar.last == date.max)
        return (phrase(f"answers.cut_never_{kind}"),)
    script = []
    if facts.on and any(bar.kind == "freeze" for bar in line.bars(facts.on)):
        script.append(phrase("answers.cut_freeze"))
    script.append(phrase("answers.cut_from", day=day))
    since = facts.on or (dates.last_day_to_pay if dates else day)
    held = {bar.kind for bar in line.standing if bar.last >= since}
    if "medical" in held:
        script.append(phrase("answers.cut_medical"))
    elif dates and not held & {"dispute", "pledge"}:
        in_time = facts.on is None or facts.on <= dates.last_day_to_pay
        key = "answers.cut_pay_by" if in_time else "answers.cut_pay_now"
        script += [phrase(key, day=dates.last_day_to_pay), phrase("answers.cut_emergency")]
    return tuple(script)
