"""The bill's main column: the meters, then each line as quantity x rate = amount."""

from decimal import Decimal

from cs_desk.basics.language import Language, say, short_date
from cs_desk.basics.money import dollars, percent_text, plain, rate_text
from cs_desk.billing.bill import Bill, Line, MeterUse
from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.table import PrintedColumn, PrintedRow, Style, draw_table


def _units(quantity: Decimal, unit: str) -> str:
    return f"{plain(quantity, grouped=True)} {unit}"


def draw_meters(flow: Flow, bill: Bill, language: Language) -> None:
    numbered = len(bill.meters) > 1 or bool(bill.meters[0].span.meter)
    columns = [
        PrintedColumn(say(language, "bill.from")),
        PrintedColumn(say(language, "bill.read"), figures=True),
        PrintedColumn(say(language, "bill.to"), figures=True),
        PrintedColumn(say(language, "bill.read"), figures=True),
        PrintedColumn(say(language, "bill.used"), figures=True),
    ]
    if numbered:
        columns.insert(0, PrintedColumn(say(language, "bill.meter")))
    rows = []
    for place, use in enumerate(bill.meters, 1):
        span = use.span
        closing = plain(span.end_read)
        if bill.estimated and span.end == bill.end:  # a meter that was taken out was read
            closing = say(language, "bill.estimated_read", read=closing)
        cells = (
            span.meter or f"#{place}",
            short_date(span.start, language),
            plain(span.start_read),
            short_date(span.end, language),
            closing,
            _units(use.quantity, bill.unit),
        )
        rows.append(PrintedRow(cells if numbered else cells[1:]))
        if working := _meter_working(use, bill.unit, language):
            rows.append(PrintedRow((working,), "aside"))
    between = [""] * (len(columns) - 2)
    if error := bill.quantity - sum(use.quantity for use in bill.meters):
        signed = ("+" if error > 0 else "") + _units(error, bill.unit)
        rows.append(PrintedRow((say(language, "bill.meter_error"), *between, signed)))
    billed = say(language, "bill.billed_day" if bill.days == 1 else "bill.billed", days=bill.days)
    rows.append(PrintedRow((billed, *between, _units(bill.quantity, bill.unit)), "subtotal"))
    flow.heading(say(language, "bill.meters"))
    draw_table(flow, columns, rows, spread=True)
    flow.y -= 5


def _meter_working(use: MeterUse, unit: str, language: Language) -> str:
    """How the readings give the quantity, when it is more than a subtraction."""
    span = use.span
    steps = []
    if span.rollover and span.end_read < span.start_read:
        wrapped = use.registered + span.start_read - span.end_read
        steps.append(
            say(language, "bill.rollover")
            + f" {plain(wrapped)} − {plain(span.start_read)} + {plain(span.end_read)}"
            + f" = {plain(use.registered)}."
        )
    if span.multiplier != 1 or span.read_unit != unit:
        times = ""
        if span.multiplier != 1:
            times = " × " + say(language, "bill.multiplier", factor=plain(span.multiplier))
        registered = say(language, "bill.registered", units=_units(use.registered, span.read_unit))
        steps.append(f"{registered}{times} = {_units(use.quantity, unit)}.")
    return " ".join(steps)


def _line_row(line: Line, unit: str, language: Language) -> PrintedRow:
    title, rate = line.title_in(language), rate_text(line.rate)
    quantity = plain(line.quantity, grouped=True)
    if line.measure == "percent":
        quantity, rate = rate_text(line.quantity), percent_text(line.rate)
    elif line.measure == "unit":
        quantity += f" {unit}"
    elif line.measure == "month":
        quantity = say(language, "bill.month" if line.quantity == 1 else "bill.months", n=quantity)
    if line.of_days:
        title += " " + say(language, "bill.prorated", days=line.days, of=line.of_days)
        rate += f" × {line.days}/{line.of_days}"
    amount = dollars(line.amount)
    if line.section == "included":  # outside the amount column, so that the column adds up
        working = f"{quantity} × {rate} = {amount}".replace(" ", "\N{NO-BREAK SPACE}")
        return PrintedRow((say(language, "bill.of_which", title=title, working=working),), "aside")
    return PrintedRow((title, f"{quantity}  ×", f"{rate}  =", amount))


def draw_charges(
    flow: Flow, bill: Bill, language: Language, total_key: str = "bill.current_total"
) -> None:
    def lines(*sections: str) -> list[PrintedRow]:
        return [_line_row(ln, bill.unit, language) for ln in bill.lines if ln.section in sections]

    def total(key: str, amount: Decimal, style: Style = "subtotal", **values: str) -> PrintedRow:
        return PrintedRow((say(language, key, **values), "", "", dollars(amount)), style)

    per_unit = {"rate": rate_text(bill.adjustments_per_unit), "unit": bill.unit}
    rows = [
        *lines("base"),
        total("bill.base_total", bill.base_total),
        *lines("adjustment", "included"),
        total("bill.adjustments_total", bill.adjustments_total, "subtotal", **per_unit),
    ]
    services, taxes = lines("service"), lines("tax", "fee")
    rows += services
    if len(services) > 1 or (services and len(taxes) > 1):
        rows.append(total("bill.services_total", bill.services_total))
    rows += taxes
    if len(taxes) > 1:
        rows.append(total("bill.taxes_total", bill.taxes_total))
    rows.append(total(total_key, bill.total, "total"))
    title = bill.schedule_title_es if language == "es" else ""
    schedule = f"{bill.schedule} {title or bill.schedule_title}".strip()
    flow.heading(say(language, "bill.charges", schedule=schedule), keep=40)
    figures = (
        PrintedColumn(say(language, f"bill.{key}"), True) for key in ("quantity", "rate", "amount")
    )
    draw_table(flow, [PrintedColumn(bill.area), *figures], rows)
