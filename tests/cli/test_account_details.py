"""A declared detail reaches the commands, the import and the export. The e-mail address is one."""

import csv

import pytest

from cs_desk.accounts.checking import checked_customer
from cs_desk.accounts.details import CUSTOMER, PREMISES, TERMS
from cs_desk.accounts.model import Customer
from cs_desk.basics.errors import Refusal
from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.reports.export import export_all
from tests.support.commands import answer, attempt
from tests.support.imports import counts
from tests.support.ledger import open_account, set_up_books

HEADINGS = "account,name,service_address,area,class,meter,start_date,start_read"


@pytest.mark.parametrize("declared", [CUSTOMER, PREMISES, TERMS])
def test_every_field_is_declared(declared):
    assert set(declared.inputs) == set(declared.record.__struct_fields__)


@pytest.mark.parametrize("email", ["", "a@example.com", "o'neil.jr+gas@mail.example.org"])
def test_an_address_is_kept_without_the_spaces_around_it(email):
    assert checked_customer(Customer("Ana", email=f" {email} ")).email == email


@pytest.mark.parametrize(
    "email",
    ["ana", "ana@example", "@example.com", "a b@example.com", "a@example..com", "a@b.co,c@d.co"],
)
def test_an_address_of_the_wrong_shape_is_refused(email):
    with pytest.raises(Refusal, match="not an e-mail address") as refused:
        checked_customer(Customer("Ana", email=email))
    assert refused.value.field == "email"


def test_a_command_sets_keeps_and_clears_it(sqlite_desk):
    open_account(set_up_books(sqlite_desk))
    answer("do", "edit", "0010", "--email", "ana@example.com")
    answer("do", "edit", "0010", "--phone", "281-555-0111")
    assert attempt("do edit 0010 --email ana").exit_code
    assert answer("account", "0010")["email"] == "ana@example.com"
    answer("do", "edit", "0010", "--email", "")
    assert answer("account", "0010")["email"] == ""


@pytest.mark.parametrize("heading", ["email", "E-Mail", "Email Address"])
def test_it_is_imported_and_exported(desk, bring_in, tmp_path, heading):
    rows = [
        f"{number},Ana,{number} Sample St,Fort Bend County,residential,M{number},2026-06-05,0,{to}"
        for number, to in enumerate(["ana@example.com", "", "ana at home"], 1)
    ]
    made = bring_in("accounts", "\n".join([f"{HEADINGS},{heading}", *rows]), skip_bad_rows=True)
    assert counts(made) == (2, 0, 1)
    assert account_by_number(desk, "1").customer == Customer("Ana", email="ana@example.com")
    export_all(desk, tmp_path / "out")
    with (tmp_path / "out/accounts.csv").open(encoding="utf-8-sig", newline="") as file:
        assert [row["email"] for row in csv.DictReader(file)] == ["ana@example.com", ""]
