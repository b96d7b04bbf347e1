"""`init`: the utility's details and billing options."""

from typing import Any

import click
from msgspec.structs import replace

from cs_desk.basics.parties import Letterhead
from cs_desk.basics.typed import parse_amount
from cs_desk.cli.output import DATE, LANGUAGE, WHOLE, TypedValue, json_flag, show
from cs_desk.cli.place import current_desk

_NO_LIMIT = object()
_LIMIT = TypedValue("amount|none", lambda t: _NO_LIMIT if t.lower() == "none" else parse_amount(t))


@click.command()
@click.option("--utility", help="The key of a tariff on file.")
@click.option("--name", help="The utility's name, as bills print it.")
@click.option("--address", help=r"Its office address. Write \n for a new line.")
@click.option("--phone", help="Its customer-service number.")
@click.option("--hours", help="When the office is open.")
@click.option("--emergency-phone", help="The number for gas emergencies.")
@click.option("--remit-to", help="Where payments go, if not the office.")
@click.option("--website", help="The utility's web address, as it is printed.")
@click.option("--due-days", type=WHOLE, help="Days from issue to due date: 15 or more.")
@click.option("--prompt-discount/--no-prompt-discount", default=None, help="Offer the discount.")
@click.option("--prorate/--no-prorate", default=None, help="Prorate short first and final bills.")
@click.option(
    "--notice-lapse-days",
    type=WHOLE,
    help="Days after its stated date that a termination notice lapses.",
)
@click.option(
    "--cut-off-days", type=WHOLE, help="Working days cut off before To do asks for the final bill."
)
@click.option(
    "--write-off-days",
    type=WHOLE,
    help="Days past due before To do offers a closed account's write-off.",
)
@click.option("--language", type=LANGUAGE, help="The language of a new account.")
@click.option("--area", "areas", multiple=True, help="An area served; repeatable. Default: all.")
@click.option(
    "--closed", "closed_days", type=DATE, multiple=True, help="A day the office closes; repeatable."
)
@click.option(
    "--open", "open_days", type=DATE, multiple=True, help="A federal holiday it works; repeatable."
)
@click.option("--credit-limit", type=_LIMIT, help="A clerk's credits on an account in a day.")
@click.option("--refund-limit", type=_LIMIT, help="A clerk's refunds on an account in a day.")
@click.option("--write-off-limit", type=_LIMIT, help="The most that a clerk may write off.")
@json_flag
def init(as_json: bool, **flags: Any) -> None:
    """Make the database if need be, and set the utility's details.

    Run it again to change a detail: whatever you leave out stays as it is.

    \b
    Example:
      cs-desk --db desk.db init --utility sienergy --name "Example Gas" \\
          --address "100 Example Street, Austin, TX 78701" \\
          --phone "(512) 555-0100" --hours "Monday to Friday, 8 to 5"
    """
    from cs_desk.desk.settings import save_settings

    given = {flag: value for flag, value in flags.items() if value not in (None, ())}
    given |= {flag: None for flag, value in given.items() if value is _NO_LIMIT}
    printed = {
        field: given.pop(field).replace(r"\n", "\n")
        for field in Letterhead.__struct_fields__
        if field in given
    }
    desk = current_desk()
    base = desk.settings()
    edited = replace(base, letterhead=replace(base.letterhead, **printed), **given)
    desk.tariff(edited.utility)  # refused if none is chosen
    saved = save_settings(desk, edited, base)
    lacking = [
        f"--{field}"
        for field in ("name", "address", "phone")
        if not getattr(saved.letterhead, field)
    ]
    text = f"{desk.where} bills on the tariff of {desk.tariff().name}."
    if lacking:
        text += f"\nBills cannot be printed until you also give {', '.join(lacking)}."
    show(as_json, {"database": desk.where, "utility": saved.utility, "missing": lacking}, text)
