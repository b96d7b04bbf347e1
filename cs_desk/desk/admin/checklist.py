"""What a new utility still has to set up, read from its data."""

from typing import Literal, NamedTuple

from cs_desk.basics.dates import Month
from cs_desk.basics.language import short_month
from cs_desk.desk.accounts.finding import has_accounts
from cs_desk.desk.desk import Desk
from cs_desk.desk.rates.monthly_figures import areas_in_use, missing_figures

StepKey = Literal["details", "areas", "figures", "accounts"]
_NAMED = 3


class SetUpStep(NamedTuple):
    done: bool
    detail: str


def set_up_steps(desk: Desk) -> dict[StepKey, SetUpStep]:
    settings = desk.settings()
    letterhead = settings.letterhead
    given = {
        "tariff": settings.utility,
        "name": letterhead.name,
        "address": letterhead.address,
        "phone": letterhead.phone,
    }
    lacking = ", ".join(name for name, value in given.items() if not value)
    areas = sorted({area for area, _ in areas_in_use(desk)}) if settings.utility else []
    accounts = has_accounts(desk)
    return {
        "details": SetUpStep(
            not lacking, f"Still needed: {lacking}." if lacking else letterhead.name
        ),
        "areas": SetUpStep(
            bool(areas), _some(areas) or "Check the cities and counties that you serve."
        ),
        "figures": _figures(desk, bool(areas)),
        "accounts": SetUpStep(
            accounts,
            "Accounts are on file." if accounts else "Bring in your customers from a spreadsheet.",
        ),
    }


def _figures(desk: Desk, has_areas: bool) -> SetUpStep:
    if not has_areas:
        return SetUpStep(
            False, "Gas cost, taxes and the like. Which are needed depends on your areas."
        )
    month = Month.of(desk.today())
    if missing := missing_figures(desk, month):
        return SetUpStep(False, f"Missing for {short_month(month)}: {_some(missing)}.")
    return SetUpStep(True, f"All are on file for {short_month(month)}.")


def _some(names: list[str]) -> str:
    more = len(names) - _NAMED
    return "; ".join(names[:_NAMED]) + (f"; and {more} more" if more > 0 else "")
