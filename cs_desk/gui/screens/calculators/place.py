"""The utility, area and class, as one group of fields."""

from cs_desk.desk.calculators.rating import Rating
from cs_desk.desk.desk import Desk
from cs_desk.gui.example import example
from cs_desk.gui.screens.calculators.call import Call
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.form import Form
from cs_desk.tariffs.lookup import class_title


class PlaceFields:
    def __init__(self, form: Form, desk: Desk, call: Call, needs_area: bool = True) -> None:
        self._desk, self._call = desk, call
        self.utility = ChoiceField[str]("utility", "Utility")
        self.area = ChoiceField[str](
            "area", "Area", placeholder="City or county", optional=not needs_area
        )
        self.customer_class = ChoiceField[str]("class", "Class")
        form.row((self.utility, 11), (self.area, 11), (self.customer_class, 9))
        self._seen: tuple[str, str, str] | None = None

    def follow(self) -> None:
        """Take up a place that another calculator was given, or else pass on this one."""
        call, saved = self._call, self._desk.settings()
        shared = call.utility, call.area, call.customer_class
        adopting = shared != self._seen
        self.utility.set_choices(self._desk.utilities())
        if adopting:
            self.utility.set(call.utility or saved.utility or example()["utility"])
        if utility := self.utility.peek():
            book = self._desk.pricer(utility).book
            areas = book.tariff.areas
            served = saved.areas if saved.utility == utility else ()
            self.area.set_choices(
                sorted(served or (area.name for area in areas)),
                {name: area.name for area in areas for name in (area.name, *area.aliases)},
            )
            self.customer_class.set_choices({name: class_title(name) for name in book.classes})
            if adopting:
                self.area.set(call.area or None)
                known = call.customer_class in book.classes
                self.customer_class.set(call.customer_class if known else book.classes[0])
        call.utility, call.area = utility or call.utility, self.area.peek() or ""
        call.customer_class = self.customer_class.peek() or call.customer_class
        self._seen = call.utility, call.area, call.customer_class

    def rating(self) -> Rating:
        area = self.area.maybe() or ""
        return Rating(self._desk, self.utility.value(), area, self.customer_class.value())
