"""The details of an account that a clerk keys. Every form and command takes them from here."""

from typing import Protocol

from cs_desk.accounts.model import Customer, Meter, Premises, Terms
from cs_desk.basics.inputs import NUMBER, YES_NO, Fields, Input, one_of, text, whole
from cs_desk.basics.language import LANGUAGES
from cs_desk.billing.meter import MAX_DIALS
from cs_desk.desk.desk import Desk
from cs_desk.rules.curtailment import PRIORITIES, priority_title
from cs_desk.tariffs.lookup import class_title
from cs_desk.tariffs.model import CUBIC_FEET


class _AtDesk(Protocol):
    @property
    def desk(self) -> Desk: ...


def _areas(at: _AtDesk) -> dict[str, str]:
    served = at.desk.settings().areas or (area.name for area in at.desk.tariff().areas)
    return {name: name for name in sorted(served)}


def _classes(at: _AtDesk) -> dict[str, str]:
    return {each: class_title(each) for each in at.desk.pricer().book.classes}


CUSTOMER = Fields(
    Customer,
    name=Input("Name", text(100)),
    phone=Input("Phone", text(40)),
    language=Input("Language", one_of(LANGUAGES)),
    mailing_address=Input(
        "Mailing address", text(200, lines=2), placeholder="If it is not the service address"
    ),
)
PREMISES = Fields(
    Premises,
    address=Input("Service address", text(200, lines=2), flag="service-address"),
    area=Input("Area", choices=_areas, placeholder="City or county"),
    county=Input("County", text(40), placeholder="For weather"),
)
TERMS = Fields(
    Terms,
    customer_class=Input("Class", flag="class", choices=_classes),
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
