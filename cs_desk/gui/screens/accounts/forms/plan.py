"""A payment plan, with what the rule says to weigh and what to tell the caller."""

from typing import Any

from msgspec.structs import replace

from cs_desk.basics.inputs import arguments
from cs_desk.desk.actions.books import Done
from cs_desk.desk.collection.plans import things_to_weigh
from cs_desk.gui.screens.accounts.dialogs.base import Said
from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.gui.widgets.text import Facts
from cs_desk.rules.deferred_plan import PlanTerms, make_plan


class PlanDialog(DeclaredDialog):
    def build(self) -> None:
        count, monthly = self.field("installments"), self.field("monthly")
        self.form.row(count, monthly, self.field("first_due"))
        self.form.row(self.field("down"), self.field("method"))
        self.form.row(self.field("penalty"), self.field("utility_error"), None)
        self.form.section("To consider in setting the terms, 7.45(2)(D)(ii)")
        self.form.place(Facts(things_to_weigh(self.desk, self.visit.id)))
        # If the balance on screen has changed since, the plan is refused, not made on another.
        self.worked["balance"] = lambda: self.visit.overview.balance

        def follow() -> None:
            count.optional = not monthly.blank  # with neither, it is still needed and not yet wrong

        self.followers.append(follow)
        self.tell_caller(self._plan)
        self.beside(1000, 590, 340)

    def said(self, done: Done[Any]) -> Said:
        return [*self.effects(done.outcome), *done.figures]

    def _plan(self) -> PlanTerms:
        file = self.visit.file
        facts = arguments(self.action.work, self.values(), file)["facts"]
        return make_plan(replace(facts, delinquent=file.case.past_due))
