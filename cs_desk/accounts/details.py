"""The details of an account that a clerk keys.

Forms, commands, the Details tab, the import and the export all take them from here.
"""

from typing import Any

from cs_desk.accounts.model import Account, Customer, Meter, Premises, Terms
from cs_desk.basics.inputs import NUMBER, YES_NO, Fields, Input, one_of, text, whole
from cs_desk.basics.language import LANGUAGES
from cs_desk.billing.meter import MAX_DIALS
from cs_desk.rules.curtailment import PRIORITIES, priority_title
from cs_desk.tariffs.model import CUBIC_FEET

CUSTOMER = Fields(
    Customer,
    name=Input("Name", text(100)),
    phone=Input("Phone", text(40)),
    email=Input("E-mail address", text(254)),
    language=Input("Language", one_of(LANGUAGES)),
    mailing_address=Input(
        "Mailing address", text(200, lines=2), placeholder="If it is not the service address"
    ),
)
PREMISES = Fields(
    Premises,
    address=Input("Service address", text(200, lines=2), flag="service-address"),
    area=Input("Area", placeholder="City or county"),
    county=Input("County", text(40), placeholder="For weather"),
)
TERMS = Fields(
    Terms,
    customer_class=Input("Class", flag="class"),
    cycle=Input("Cycle", text(20)),
    route=Input("Route", text(20)),
    tax_exempt=Input("Tax exempt", YES_NO, "The account pays no sales tax."),
    state_agency=Input("State agency", YES_NO, "It pays no pipeline fee."),
    elderly_delay=Input("Elderly delay", YES_NO, "On every bill, for 60 or over."),
    master_meter=Input("Master meter", YES_NO, "One meter serves several homes."),
    priority=Input(
        "7.455 priority",
        one_of({each: priority_title(each) for each in PRIORITIES}),
        placeholder="Not assigned",
    ),
)
METER = Fields(
    Meter,
    number=Input("Meter number", text(30), flag="meter"),
    dials=Input("Dials", whole(1, MAX_DIALS), beside=True),
    read_unit=Input("Reads in", one_of({unit: unit for unit in CUBIC_FEET}), beside=True),
    multiplier=Input("Multiplier", NUMBER, placeholder="1", beside=True),
)

DETAILS = {each.key: each for part in (CUSTOMER, PREMISES, TERMS) for each in part.inputs.values()}


def details_of(account: Account) -> dict[str, Any]:
    """The value of each of `DETAILS`."""
    parts = (CUSTOMER, account.customer), (PREMISES, account.premises), (TERMS, account.terms)
    return {
        each.key: getattr(record, name)
        for declared, record in parts
        for name, each in declared.inputs.items()
    }
