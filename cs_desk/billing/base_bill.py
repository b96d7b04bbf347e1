"""The base bill: the monthly charge, use by price, blocks or bands, and any minimum."""

from decimal import Decimal

from cs_desk.basics.language import say
from cs_desk.basics.money import ZERO, dollars, plain, round_cents
from cs_desk.billing.bill import Line, Measure
from cs_desk.tariffs.model import Band, Block, Schedule

ONE = Decimal(1)
Share = tuple[int, int]  # days, of days; (0, 0) is the whole
WHOLE: Share = (0, 0)


def line_amount(quantity: Decimal, rate: Decimal, share: Share = WHOLE) -> Decimal:
    days, of_days = share
    return round_cents(quantity * rate * days / of_days if of_days else quantity * rate)


def monthly_prices(schedule: Schedule, month: int) -> tuple[Decimal, tuple[Block, ...]]:
    """The monthly charge and the blocks of a schedule without bands. One price is one block."""
    charge, price, blocks = schedule.customer_charge, schedule.unit_price, schedule.blocks
    for season in schedule.seasons:
        if month in season.months:
            charge = charge if season.customer_charge is None else season.customer_charge
            if season.blocks or season.unit_price is not None:
                price, blocks = season.unit_price, season.blocks
    assert charge is not None  # the tariff's checks demand one
    return charge, blocks if price is None else (Block(unit_price=price),)


def pick_band(bands: tuple[Band, ...], quantity: Decimal) -> Band:
    """Exactly on a boundary two bands fit, and the one with the lower bill applies."""
    fitting = (b for b in bands if b.over <= quantity and (b.up_to is None or quantity <= b.up_to))
    return min(fitting, key=lambda band: band.customer_charge + quantity * band.unit_price)


def base_lines(
    schedule: Schedule,
    source: str,
    unit: str,
    month: int,
    quantity: Decimal,
    use_share: Share = WHOLE,
    month_share: Share = WHOLE,
) -> list[Line]:
    def line(
        key: str, wording: str, measure: Measure, count: Decimal, rate: Decimal, **values: str
    ) -> Line:
        share = {"month": month_share, "unit": use_share}.get(measure, WHOLE)
        en, es = say("en", wording, **values), say("es", wording, **values)
        amount = line_amount(count, rate, share)
        return Line(key, en, es, "base", measure, count, rate, amount, source, note, *share)

    note = ""
    blocks: tuple[Block, ...]
    if schedule.bands:
        band = pick_band(schedule.bands, quantity)
        charge, blocks = band.customer_charge, (Block(unit_price=band.unit_price),)
        top = "and up" if band.up_to is None else f"to {plain(band.up_to, True)}"
        note = f"The month's use falls in the band {plain(band.over, True)} {top} {unit}."
    else:
        charge, blocks = monthly_prices(schedule, month)
        if any(month in season.months for season in schedule.seasons):
            note = "Seasonal prices apply in this billing month."
    lines = [line("customer-charge", "lines.customer_charge", "month", ONE, charge)]
    floor = Decimal(0)
    for block in blocks:
        reached = quantity if block.up_to is None else min(quantity, block.up_to)
        if len(blocks) == 1:
            wording = "lines.usage"
        else:
            wording = "lines.usage_over" if block.up_to is None else "lines.usage_block"
        low, high = plain(floor, True), plain(block.up_to or floor, True)
        price, used = block.unit_price, reached - floor
        lines.append(line("usage", wording, "unit", used, price, low=low, high=high, unit=unit))
        if reached == quantity:
            break
        floor = reached
    if schedule.minimum_bill is not None:
        least = line_amount(ONE, schedule.minimum_bill, month_share)
        so_far = sum((each.amount for each in lines), ZERO)
        if so_far < least:
            note = f"The minimum of {dollars(least)} less {dollars(so_far)} already charged."
            short = least - so_far
            lines.append(
                line("minimum-bill", "lines.minimum", "each", ONE, short, least=dollars(least))
            )
    return lines
