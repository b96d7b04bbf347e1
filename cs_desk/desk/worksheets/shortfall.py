"""Sharing out a shortfall of gas among the accounts, by their priorities under 16 TAC 7.455."""

from fractions import Fraction

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import NUMBER, Input
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Column, Table
from cs_desk.billing.worksheets.working import WorkingStep, number, percent, rounded
from cs_desk.desk.desk import Desk
from cs_desk.desk.worksheets.form import (
    PLAIN_TEXT,
    PRIORITY,
    Grid,
    Incomplete,
    Inputs,
    SheetResult,
    text_of,
)
from cs_desk.desk.worksheets.sheet import Sheet
from cs_desk.rules.curtailment import (
    PRIORITIES,
    Delivery,
    Priority,
    parse_priority,
    priority_rule,
    priority_title,
    share_shortfall,
    usual_priority,
)
from cs_desk.store.worksheets import sales as ledger
from cs_desk.tariffs.model import RESIDENTIAL

_MOST_LISTED = 300  # in one priority; all within it are cut by the same share anyway


class ShortfallSheet(Sheet):
    """Share out a day's shortfall of gas by the priorities of 16 TAC 7.455."""

    name, title = "shortfall", "Shortfall"
    needs_tariff = False
    BOXES = (Input("Shortfall, Mcf a day", NUMBER, name="shortfall"),)
    GRIDS = (
        Grid(
            "deliveries",
            "Deliveries",
            (
                Input("Customer", PLAIN_TEXT, name="customer"),
                Input("Priority", PRIORITY, name="priority"),
                Input("Mcf a day", NUMBER, name="scheduled"),
            ),
            keys=1,
            hint="Priority is A to G, or interruptible. Quantities start from each last bill.",
        ),
    )

    def _load(self, desk: Desk, progress: Progress) -> None:
        self.source = "16 TAC 7.455"
        self._assumed = self._unmeasured = 0
        homes = Fraction(0)
        others: dict[Priority, list[tuple[str, Fraction]]] = {each: [] for each in PRIORITIES}
        for account in ledger.served(desk.db) if self.has_ledger else ():
            if account.quantity is None:
                self._unmeasured += 1
                continue
            daily = Fraction(self.in_mcf(account.quantity)) / account.days
            if account.priority:
                priority = parse_priority(account.priority)
            else:
                priority = usual_priority(account.customer_class, rounded(daily, 3))
                self._assumed += priority != "A"
            if priority == "A" and account.customer_class == RESIDENTIAL:
                homes += daily
            else:
                others[priority].append((f"{account.number} {account.name}", daily))
        if homes:
            self._offer("All homes", "A", homes)
        for priority, accounts in others.items():
            if len(accounts) > _MOST_LISTED:
                everyone = sum((daily for _, daily in accounts), Fraction(0))
                self._offer(f"All accounts at priority {priority}", priority, everyone)
            else:
                for customer, daily in accounts:
                    self._offer(customer, priority, daily)

    def _offer(self, customer: str, priority: Priority, daily: Fraction) -> None:
        row = {"customer": customer, "priority": priority, "scheduled": text_of(rounded(daily, 3))}
        self.known_rows.setdefault("deliveries", []).append(row)

    def _work(self, given: Inputs) -> SheetResult:
        deliveries = [Delivery(**row) for row in given.rows["deliveries"]]
        if not deliveries:
            raise Incomplete([Refusal("The deliveries", "deliveries")])
        shared = share_shortfall(deliveries, given["shortfall"])
        cut = [tier for tier in shared.tiers if tier.cut]
        steps = tuple(
            WorkingStep(
                f"{priority_title(tier.priority)}, {priority_rule(tier.priority)}",
                f"{number(tier.cut)} of {number(tier.scheduled)} Mcf",
                f"{percent(Fraction(tier.cut) / Fraction(tier.scheduled))} cut",
            )
            for tier in shared.tiers
        )
        if shared.is_event:
            headline = f"Curtail firm service up to priority {cut[-1].priority}"
        else:
            headline = "Interruptible deliveries cover it" if cut else "Nobody is cut"
        columns = (
            Column("Customer"),
            Column("Priority"),
            Column("Cut, Mcf", "quantity", summed=True),
            Column("Left, Mcf", "quantity", summed=True),
        )
        pairs = list(zip(deliveries, shared.cuts, strict=True))
        rows = [(d.customer, d.priority, part, d.scheduled - part) for d, part in pairs if part]
        cuts = [{"customer": d.customer, "priority": d.priority, "cut": part} for d, part in pairs]
        counted = {
            "Accounts with no priority set, taken as firm by their use": self._assumed,
            "Accounts left out, having no use on record": self._unmeasured,
        }
        return SheetResult(
            headline=headline,
            steps=steps,
            tables=(Table(columns, rows),) if rows else (),
            warnings=tuple(f"{what}: {count:,}." for what, count in counted.items() if count),
            fields={"curtailment_event": shared.is_event, "cuts": cuts},
        )
