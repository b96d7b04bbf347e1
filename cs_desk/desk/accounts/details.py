"""An account's details, with the areas and classes that this desk offers."""

from dataclasses import replace
from typing import Protocol

from cs_desk.accounts import details
from cs_desk.accounts.model import Premises, Terms
from cs_desk.basics.inputs import Fields
from cs_desk.desk.desk import Desk
from cs_desk.tariffs.lookup import class_title


class _AtDesk(Protocol):
    @property
    def desk(self) -> Desk: ...


def _areas(at: _AtDesk) -> dict[str, str]:
    served = at.desk.settings().areas or (area.name for area in at.desk.tariff().areas)
    return {name: name for name in sorted(served)}


def _classes(at: _AtDesk) -> dict[str, str]:
    return {each: class_title(each) for each in at.desk.pricer().book.classes}


CUSTOMER, METER = details.CUSTOMER, details.METER
_PLACE, _TERMS = details.PREMISES.inputs, details.TERMS.inputs
PREMISES = Fields(Premises, **_PLACE | {"area": replace(_PLACE["area"], choices=_areas)})
TERMS = Fields(
    Terms, **_TERMS | {"customer_class": replace(_TERMS["customer_class"], choices=_classes)}
)
