from datetime import date, datetime
from decimal import Decimal
from typing import Annotated

import click
import msgspec
import pytest
from click.testing import CliRunner

from cs_desk.basics import inputs
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import Input, arguments, inputs_of, parse_all
from cs_desk.cli.inputs import input_options
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.inputs import lay_out, values_in

WAYS = inputs.one_of({"cash": "Cash", "bank": "Bank draft"})
TODAY = date(2026, 7, 5)


class Terms(msgspec.Struct, frozen=True, kw_only=True):
    rate: Annotated[Decimal, Input("Rate", inputs.SIGNED_PERCENT)]
    down: Annotated[Decimal, Input("Down payment", inputs.AMOUNT, beside=True)] = Decimal(0)
    not_asked: int = 7


def work(
    desk,
    terms: Terms,
    day: Annotated[date, Input("Date", inputs.DATE, flag="date", default=lambda today: today)],
    method: Annotated[str, Input("Paid by", WAYS)] = "bank",
    fee: Annotated[bool, Input("Make the charge", inputs.YES_NO)] = True,
    late: Annotated[bool, Input("It came late", inputs.YES_NO)] = False,
): ...


INPUTS = inputs_of(work).values()
DEFAULTS = {"day": TODAY, "method": "bank", "fee": True, "late": False}


def test_inputs_come_from_parameters_and_from_their_structs():
    assert [each.key for each in INPUTS] == ["rate", "down", "date", "method", "fee", "late"]
    assert [each.name for each in INPUTS if each.required] == ["rate"]


def test_what_is_left_out_takes_its_default():
    values = parse_all(INPUTS, {"rate": "-4%", "down": None})
    assert arguments(work, values, TODAY) == {"terms": Terms(rate=Decimal("-0.04")), **DEFAULTS}


def test_python_values_are_read_as_their_text_is():
    given = {"rate": "5%", "down": 20, "date": TODAY, "method": "BANK DRAFT", "fee": False}
    values = parse_all(INPUTS, given)
    assert values == {
        "rate": Decimal("0.05"),
        "down": Decimal("20.00"),
        "day": TODAY,
        "method": "bank",
        "fee": False,
    }
    shown = {each.key: each.show(values[each.name]) for each in INPUTS if each.name in values}
    assert parse_all(INPUTS, shown) == values


@pytest.mark.parametrize(
    ("key", "value", "cause"),
    [
        ("down", 20.5, "float"),
        ("down", Decimal("1.005"), "fraction of a cent"),
        ("down", Decimal("1e999999"), "too large"),
        ("down", " ", "empty"),
        ("down", True, "not an amount"),
        ("rate", Decimal("0.05"), "with its sign"),
        ("rate", None, "missing"),
        ("date", datetime(2026, 7, 5), "cannot be read"),
        ("method", "barter", "Unknown choice"),
        ("dwon", "5", 'Did you mean "down"'),
    ],
)
def test_a_bad_value_is_refused_by_its_key(key, value, cause):
    with pytest.raises(Refusal, match=cause) as refused:
        parse_all(INPUTS, {"rate": "5%", key: value})
    assert refused.value.field == key


def test_a_struct_with_inputs_is_stored_as_any_other():
    terms = Terms(rate=Decimal("0.05"))
    assert msgspec.json.decode(msgspec.json.encode(terms), type=Terms) == terms


def test_flags_are_made_from_the_inputs():
    seen = []

    @click.command()
    @input_options(INPUTS)
    def command(**values):
        seen.append(arguments(work, values, TODAY))

    run = CliRunner().invoke
    run(command, ["--rate", "5%"])
    run(command, ["--rate", "5%", "--date", "7/4/26", "--no-fee", "--late", "--method", "Cash"])
    terms = Terms(rate=Decimal("0.05"))
    assert seen == [
        {"terms": terms, **DEFAULTS},
        {"terms": terms, "day": date(2026, 7, 4), "method": "cash", "fee": False, "late": True},
    ]
    assert run(command, []).exit_code == 2
    assert "--method cash|bank  Paid by. Default: bank." in run(command, ["--help"]).output


def test_fields_are_made_from_the_inputs(qtbot):
    form = Form()
    qtbot.addWidget(form)
    lay_out(form, INPUTS, TODAY)
    assert [problem.field for problem in form.check()] == ["rate"]
    assert (form.fields["day"].text(), form.fields["method"].text()) == ("7/5/2026", "Bank draft")
    qtbot.keyClicks(form.fields["rate"].control, "5%")
    assert arguments(work, values_in(form)) == {"terms": Terms(rate=Decimal("0.05")), **DEFAULTS}
