"""The inputs that several rules share. Each is asked at a desk, which knows the date."""

from datetime import date
from typing import Annotated, Protocol

from cs_desk.basics.inputs import YES_NO, Input, one_of, whole
from cs_desk.tariffs.model import CUBIC_FEET


class Clock(Protocol):
    def today(self) -> date: ...


def today(desk: Clock) -> date:
    return desk.today()


AGE = whole(0, 125)
Residential = Annotated[bool, Input("Residential", YES_NO)]  # a command takes it from --class
UseUnit = Annotated[str, Input("Unit", one_of({unit: unit for unit in sorted(CUBIC_FEET)}))]
