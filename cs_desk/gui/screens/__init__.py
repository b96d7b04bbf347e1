"""The side bar's entries, in order. A screen's module is imported when it is first opened."""

from typing import NamedTuple


class Entry(NamedTuple):
    key: str
    title: str
    icon: str
    screen: str  # "module:Class" in this package
    manual: str  # the page under docs/ and the heading that F1 opens


SCREENS = [
    Entry("bill", "Bill", "bill", "bill:BillScreen", "bill.md#The Bill screen"),
    Entry("accounts", "Accounts", "accounts", "accounts:AccountsScreen", "accounts.md#Accounts"),
    Entry(
        "calculators",
        "Calculators",
        "calculator",
        "calculators:CalculatorsScreen",
        "calculators.md#Calculators",
    ),
    Entry("todo", "To do", "todo", "todo:ToDoScreen", "to-do.md#To do"),
    Entry("run", "Billing run", "run", "run:RunScreen", "billing-run.md#Billing run"),
    Entry("reports", "Reports", "reports", "reports:ReportsScreen", "reports.md#Reports"),
    Entry("tariffs", "Tariffs", "tariffs", "tariffs:TariffsScreen", "tariffs.md#Rates"),
    Entry("settings", "Settings", "settings", "settings:SettingsScreen", "bill.md#Settings"),
]
