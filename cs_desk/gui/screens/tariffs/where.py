"""The fields that pick a utility, area, class and date."""

from cs_desk.desk.desk import Desk
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.fields import DateField
from cs_desk.tariffs.lookup import RateBook, class_title


def utility_field(desk: Desk, label: str = "Utility") -> ChoiceField[str]:
    field = ChoiceField("utility", label, desk.utilities())
    if own := desk.settings().utility:
        field.set(own)
    return field


class Where:
    """`side` tells two of these apart on one screen."""

    def __init__(self, desk: Desk, side: str = "") -> None:
        self._desk = desk
        self.utility = utility_field(desk, f"Utility {side}".strip())
        self.area = ChoiceField[str]("area", f"Area {side}".strip())
        self.customer_class = ChoiceField[str]("class", f"Class {side}".strip())
        self.day = DateField("day", f"Rates on {side}".strip())
        self.day.set(desk.today())
        self.offer(self.book())
        served = desk.settings().areas
        if served and self.utility.peek() == desk.settings().utility:
            self.area.set(served[0])

    def book(self) -> RateBook | None:
        """The chosen utility's tariff as it is on file now."""
        utility = self.utility.peek()
        return self._desk.pricer(utility).book if utility else None

    def offer(self, book: RateBook | None) -> None:
        """List the utilities on file, and this tariff's areas and classes."""
        self.utility.set_choices(self._desk.utilities())
        if book:
            self.area.set_choices(sorted(area.name for area in book.tariff.areas))
            self.customer_class.set_choices({name: class_title(name) for name in book.classes})
