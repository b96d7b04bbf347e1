"""The side bar's entries, in order. A screen's module is imported when it is first opened."""

from typing import NamedTuple


class ScreenEntry(NamedTuple):
    key: str
    title: str
    icon: str
    screen: str  # "module:Class" in this package
    manual: str  # the page under docs/ and the heading that F1 opens


SCREENS = [
    ScreenEntry("bill", "Bill", "bill", "bill:BillScreen", "bill.md#The Bill screen"),
    ScreenEntry(
        "accounts", "Accounts", "accounts", "accounts:AccountsScreen", "accounts.md#Accounts"
    ),
    ScreenEntry(
        "calculators",
        "Calculators",
        "calculator",
        "calculators:CalculatorsScreen",
        "calculators.md#Calculators",
    ),
    ScreenEntry("todo", "To do", "todo", "todo:ToDoScreen", "to-do.md#To do"),
    ScreenEntry("run", "Billing run", "run", "run:RunScreen", "billing-run.md#Billing run"),
    ScreenEntry("reports", "Reports", "reports", "reports:ReportsScreen", "reports.md#Reports"),
    ScreenEntry("tariffs", "Tariffs", "tariffs", "tariffs:TariffsScreen", "tariffs.md#Rates"),
    ScreenEntry("settings", "Settings", "settings", "settings:SettingsScreen", "bill.md#Settings"),
]
