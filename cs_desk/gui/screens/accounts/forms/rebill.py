"""Rebilling. A closing read and figures belong to one bill, so they go when it is several."""

from msgspec.structs import replace

from cs_desk.basics.money import plain
from cs_desk.billing.rates import Need
from cs_desk.desk.billing.statements import posted_bills
from cs_desk.gui.screens.accounts.dialogs import parts
from cs_desk.gui.screens.accounts.dialogs.base import BEFORE_AND_AFTER
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.widgets.fields import LineField


class RebillDialog(DeclaredDialog):
    def build(self) -> None:
        form = self.form
        self._bill = form.add(self.field("bill_ids"))
        form.add(self.field("reason"))
        self._onward = form.add(self.field("onward"))
        self._alone = form.group()
        with form.inside(self._alone):
            self._closing = form.add(self.field("end_read"))
            self._wrapping = form.row(self.field("rollover"))
            self._figures = parts.FigureFields(self)
        form.add(self.field("current_terms"))
        self.worked["bill_ids"] = lambda: [self._bill.value()]
        self.worked["factors"] = lambda: None if self._onward.value() else self._figures.factors()
        self.followers.append(self._follow)
        self.beside(*BEFORE_AND_AFTER)

    def _follow(self) -> None:
        self._alone.setVisible(not self._onward.value())
        self._wrapping.setVisible(not self._closing.blank)
        if not (chosen := self._bill.peek()):
            return
        posted = posted_bills(self.desk, [chosen])[chosen]
        old, request = posted.bill, posted.request
        assert isinstance(self._closing, LineField)
        self._closing.edit.setPlaceholderText(f"{plain(old.meters[-1].span.end_read)} as billed")
        needs = self.desk.pricer().needs(
            old.area,
            old.customer_class,
            old.start,
            old.end,
            old.issued,
            cycle=request.cycle,
            tax_exempt=request.tax_exempt,
            state_agency=request.state_agency,
        )

        def as_billed(need: Need) -> Need:
            given = request.factors.get(need.key)
            return need if given is None else replace(need, on_file=need.figure(given))

        self._figures.ask_for([as_billed(need) for need in needs])
