"""The daily cash report."""

from cs_desk.desk.reports import cash
from cs_desk.gui.screens.accounts.dialogs.base import AccountDialog
from cs_desk.gui.screens.accounts.visit import Counter
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.report import ReportDialog


def cash_report(counter: Counter) -> None:
    dialog, desk = AccountDialog(counter, "Daily cash report", "Show the report"), counter.desk
    day = dialog.day()
    whose = ChoiceField("clerk", "Drawer", {"": "Every clerk's", desk.clerk: "Mine"})
    dialog.form.row(day, whose)
    dialog.start(
        lambda: cash.cash_report(desk, day.value(), whose.value()),
        then=lambda report: ReportDialog(counter.shell, counter.parent, report).open(),
    )
