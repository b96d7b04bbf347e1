"""`cs-desk quote`."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from cs_desk.basics.errors import Refusal, quoted
from cs_desk.basics.files import write_bytes
from cs_desk.basics.language import Language
from cs_desk.basics.names import fold
from cs_desk.billing.rates import MissingFigures
from cs_desk.cli.output import DATE, FILE, LANGUAGE, NUMBER, WHOLE, json_flag, pairs, show
from cs_desk.cli.place import place
from cs_desk.desk import quotes


@click.command()
@click.option("--utility", help="Its key, such as sienergy. Default: the one in Settings.")
@click.option("--tariff", type=FILE, help="Price on this tariff file instead of --utility.")
@click.option("--area", required=True, help='A city, or an area such as "Harris County".')
@click.option("--class", "customer_class", required=True, help="Such as residential.")
@click.option("--from", "start", type=DATE, required=True, help="Date of the opening read.")
@click.option("--to", "end", type=DATE, required=True, help="Date of the closing read.")
@click.option("--start-read", type=NUMBER, required=True, help="The opening read.")
@click.option("--end-read", type=NUMBER, required=True, help="The closing read.")
@click.option(
    "--issued",
    type=DATE,
    help="Default: today, or the closing date when that is over 30 days past or still to come.",
)
@click.option(
    "--factor",
    "factors",
    multiple=True,
    metavar="KEY=VALUE",
    help="A figure for this quote, such as gas-cost=0.61 or franchise=5%. Repeatable.",
)
@click.option(
    "--charge",
    "charges",
    multiple=True,
    metavar="KEY[,NAME=VALUE]",
    help="A service charge, such as connect or expedited,minutes=70. Repeatable.",
)
@click.option("--read-unit", default="ccf", metavar="cf|ccf|mcf", help="The register's unit.")
@click.option("--multiplier", type=NUMBER, default="1", help="Or pressure factor.")
@click.option("--dials", type=WHOLE, help="The register's number of dials.")
@click.option("--rollover", is_flag=True, help="The register passed zero. Needs --dials.")
@click.option(
    "--meter-change",
    type=(DATE, NUMBER, NUMBER),
    metavar="DATE OLD NEW",
    help="The day of a change, the old meter's last read and the new one's first.",
)
@click.option("--estimated", is_flag=True, help="The closing read is an estimate.")
@click.option(
    "--prompt-discount/--no-prompt-discount",
    default=None,
    help="Offer 5% off for payment in 10 days. Default: as in Settings, else off.",
)
@click.option("--elderly-delay", is_flag=True, help="Due on the 25th day after issue.")
@click.option("--tax-exempt", is_flag=True, help="No sales tax.")
@click.option("--state-agency", is_flag=True, help="No pipeline fee.")
@click.option("--prorate", is_flag=True, help="A short period's monthly charge, by days over 30.")
@click.option("--cycle", default="", help="The billing cycle, for a figure kept by cycle.")
@click.option("--name", default="", help="For the printed bill.")
@click.option("--address", default="", help="For the printed bill.")
@click.option("--language", type=LANGUAGE, default="en", help="Of the printed bill.")
@click.option("--pdf", type=FILE, help="Save the printed bill here.")
@click.option("--explain", is_flag=True, help="Give each line's tariff sheet or rule.")
@json_flag
def quote(
    factors: tuple[str, ...],
    meter_change: tuple[date, Decimal, Decimal] | None,
    name: str,
    address: str,
    language: Language,
    pdf: Path | None,
    explain: bool,
    as_json: bool,
    **facts: Any,
) -> None:
    """Price one bill. It needs no set-up and stores nothing.

    \b
    cs-desk quote --utility sienergy --area "Fort Bend County" --class residential \\
        --from 2023-06-05 --to 2023-07-05 --start-read 1200 --end-read 1245 \\
        --issued 2023-07-07 --pdf bill.pdf
    """
    if meter_change:
        on, old, new = meter_change
        facts["meter_change"] = quotes.MeterChange(on=on, old_read=old, new_read=new)
    try:
        priced = quotes.quote(
            factors=_factors(factors), db=place().location, demo=place().demo, **facts
        )
    except MissingFigures as missing:
        flags = (
            f"--factor {n.key}={'N%' if n.kind.measure == 'percent' else 'N'}"
            for n in missing.needs
        )
        raise Refusal(f"{missing.message} Add: {' '.join(flags)}") from None
    if pdf:
        write_bytes(pdf, priced.pdf(name=name, address=address, language=language))
    warnings = "".join(f"\nWarning: {warning}" for warning in priced.warnings)
    show(as_json, priced.as_dict(), f"{priced.explain(sources=explain)}\n{warnings}".rstrip())


def _factors(given: Iterable[str]) -> dict[str, str]:
    factors: dict[str, str] = {}
    for key, value in pairs("--factor", given, "gas-cost=0.61"):
        if factors.setdefault(fold(key), value) != value:
            raise Refusal(f"--factor {quoted(key)} is given two values. Keep one.")
    return factors
