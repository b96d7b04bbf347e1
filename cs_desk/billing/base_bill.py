"""The base bill: the monthly charge, use by price, blocks or bands, and any minimum."""

from decimal import Decimal
from operator import itemgetter

from msgspec import Struct

from cs_desk.basics.language import Phrase, phrase
from cs_desk.basics.money import dollars, plain, round_cents
from cs_desk.billing.bill import Line, Measure, total_of
from cs_desk.tariffs.model import Band, Block, Schedule

ONE = Decimal(1)
DayShare = tuple[int, int]  # days, of days; (0, 0) is the whole
WHOLE: DayShare = (0, 0)


def line_amount(quantity: Decimal, rate: Decimal, share: DayShare = WHOLE) -> Decimal:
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


class _Step(Struct, frozen=True):
    """One block's line, and the use that it covers."""

    line: Line
    over: Decimal
    up_to: Decimal | None


class _Prices(Struct, frozen=True):
    monthly: Line
    steps: list[_Step]
    band: Band | None


class BaseBill:
    """One schedule's prices in one billing month, ready for any quantity."""

    def __init__(
        self,
        schedule: Schedule,
        source: str,
        unit: str,
        month: int,
        use_share: DayShare = WHOLE,
        month_share: DayShare = WHOLE,
    ) -> None:
        self._source, self._unit, self._minimum = source, unit, schedule.minimum_bill
        self._shares: dict[Measure, DayShare] = {"month": month_share, "unit": use_share}
        if schedule.bands:
            self._prices = [self._of_band(band) for band in schedule.bands]
        else:
            seasonal = any(month in season.months for season in schedule.seasons)
            note = "Seasonal prices apply in this billing month." if seasonal else ""
            self._prices = [self._priced(*monthly_prices(schedule, month), note)]

    def lines(self, quantity: Decimal) -> list[Line]:
        prices = self._prices[0]
        if prices.band:
            prices = self._in_band(quantity)
        lines = [prices.monthly]
        for step in prices.steps:
            if step.up_to is None or quantity <= step.up_to:
                lines.append(step.line.times(quantity - step.over))
                break
            lines.append(step.line.times(step.up_to - step.over))
        if self._minimum is not None:
            lines += self._up_to_minimum(self._minimum, total_of(lines))
        return lines

    def _in_band(self, quantity: Decimal) -> _Prices:
        """Exactly on a boundary two bands fit, and the one with the lower bill applies."""
        fitting = [
            (band.customer_charge + quantity * band.unit_price, prices)
            for prices in self._prices
            if (band := prices.band)
            and band.over <= quantity
            and (band.up_to is None or quantity <= band.up_to)
        ]
        _, cheapest = min(fitting, key=itemgetter(0))
        return cheapest

    def _up_to_minimum(self, minimum: Decimal, so_far: Decimal) -> list[Line]:
        least = line_amount(ONE, minimum, self._shares["month"])
        if so_far >= least:
            return []
        note = f"The minimum of {dollars(least)} less {dollars(so_far)} already charged."
        wording = phrase("lines.minimum", least=dollars(least))
        return [self._line("minimum-bill", wording, "each", least - so_far, note).times(ONE)]

    def _of_band(self, band: Band) -> _Prices:
        top = "and up" if band.up_to is None else f"to {plain(band.up_to, True)}"
        note = f"The month's use falls in the band {plain(band.over, True)} {top} {self._unit}."
        return self._priced(band.customer_charge, (Block(unit_price=band.unit_price),), note, band)

    def _priced(
        self, charge: Decimal, blocks: tuple[Block, ...], note: str, band: Band | None = None
    ) -> _Prices:
        steps, over = [], Decimal(0)
        for block in blocks:
            if len(blocks) == 1:
                name = "lines.usage"
            else:
                name = "lines.usage_over" if block.up_to is None else "lines.usage_block"
            top = block.up_to or over
            wording = phrase(name, low=plain(over, True), high=plain(top, True), unit=self._unit)
            line = self._line("usage", wording, "unit", block.unit_price, note)
            steps.append(_Step(line, over, block.up_to))
            over = top
        wording = phrase("lines.customer_charge")
        monthly = self._line("customer-charge", wording, "month", charge, note)
        return _Prices(monthly.times(ONE), steps, band)

    def _line(self, key: str, wording: Phrase, measure: Measure, rate: Decimal, note: str) -> Line:
        days, of_days = self._shares.get(measure, WHOLE)
        return Line(
            key=key,
            title=wording.text("en"),
            title_es=wording.text("es"),
            section="base",
            measure=measure,
            rate=rate,
            source=self._source,
            note=note,
            days=days,
            of_days=of_days,
        )
