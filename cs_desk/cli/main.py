"""The `cs-desk` command."""

import io
import os
import re
import sys
from collections.abc import Mapping
from importlib import import_module
from typing import Any

import click

from cs_desk import __version__
from cs_desk.basics.errors import Refusal
from cs_desk.cli.place import ChosenDatabase

# Each command's "module:name" under cs_desk.cli, imported only when it is used.
COMMANDS = {
    # At the counter
    "quote": "quote:quote",
    "account": "account:account",
    "actions": "actions:actions",
    "do": "actions:do",
    "approvals": "approvals:approvals",
    "approve": "approvals:approve",
    "decline": "approvals:decline",
    "weather": "weather:weather",
    "document": "calculators.documents:document",
    # Prices
    "tariff": "tariff:tariff",
    "factor": "figures:factor",
    "temperatures": "worksheets.temperatures:temperatures",
    # The month
    "import": "importing:import_",
    "imports": "importing:imports",
    "undo-import": "importing:undo_import",
    "run": "run:run",
    "exceptions": "run:exceptions",
    "runs": "run:runs",
    "reverse-run": "run:reverse_run",
    "print": "mail:print_",
    "insert": "mail:insert",
    "notices": "mail:notices",
    # Reports
    "report": "reports:report",
    "close-month": "reports:close_month",
    "regulator-report": "worksheets.reports:regulator_report",
    "export": "reports:export",
    # Setting up and upkeep
    "init": "admin.setup:init",
    "menu-entry": "admin.menu_entry:menu_entry",
    "check": "admin.upkeep:check",
    "backup": "admin.upkeep:backup",
    "restore": "admin.upkeep:restore",
    "move": "admin.upkeep:move",
    "server": "admin.server:server",
}
CALCULATORS = {
    # The rules
    "deposit": "calculators.deposits:deposit",
    "added-deposit": "calculators.deposits:added_deposit",
    "refund": "calculators.deposits:refund",
    "delay": "calculators.payment:delay",
    "plan": "calculators.payment:plan",
    "disconnect": "calculators.payment:disconnect",
    "dispute": "calculators.meters:dispute",
    "estimate": "calculators.meters:estimate",
    "meter-test": "calculators.meters:meter_test",
    "stopped-meter": "calculators.meters:stopped_meter",
    "refusal": "calculators.applicants:refusal",
    "new-service": "calculators.applicants:new_service",
    # The worksheets
    "gas-cost": "worksheets.sheets:gas_cost",
    "gas-review": "worksheets.sheets:gas_review",
    "gas-recovery": "worksheets.sheets:gas_recovery",
    "weather": "worksheets.sheets:weather",
    "weather-sales": "worksheets.sheets:weather_sales",
    "weather-season": "worksheets.sheets:weather_season",
    "shortfall": "worksheets.sheets:shortfall",
    "degree-days": "worksheets.temperatures:degree_days",
}


class _LazyGroup(click.Group):
    def __init__(self, *args: Any, table: Mapping[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._table = table

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted([*self._table, *self.commands])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self._table:
            return self.commands.get(cmd_name)
        module, _, name = self._table[cmd_name].partition(":")
        command: click.Command = getattr(import_module(f"cs_desk.cli.{module}"), name)
        return command

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except Refusal as refusal:
            raise click.ClickException(_without_password(refusal.message)) from None
        except click.UsageError as error:
            message = _without_password(error.format_message())
            if message == error.format_message():
                raise
            raise click.UsageError(message, error.ctx) from None


def _without_password(message: str) -> str:
    """A database address given in the wrong place is echoed back in the error."""
    return re.sub(r"(?<=:/)(/?[^\s:/@]*:)\S*(?=@)|(?<=password=)\S+", r"\1…", message)


@click.group(
    "cs-desk",
    cls=_LazyGroup,
    table=COMMANDS,
    invoke_without_command=True,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.option(
    "--db",
    metavar="PATH_OR_URL",
    help="A database file or a postgresql:// address. Default: CS_DESK_DB, then your data folder.",
)
@click.option("--demo", is_flag=True, help="Use a separate database of invented accounts.")
@click.version_option(__version__, prog_name="cs-desk", message="%(prog)s %(version)s")
@click.pass_context
def cli(ctx: click.Context, db: str | None, demo: bool) -> None:
    """A billing desk for Texas gas utilities. With no command, it opens the window.

    Exit 0: done. Exit 1: refused, with the cause on standard error and nothing changed.
    Exit 2: wrong usage.
    """
    ctx.obj = ChosenDatabase(db, demo)
    if ctx.invoked_subcommand is None:
        from cs_desk.gui.start.app import run_window

        ctx.exit(run_window(db, demo))


@cli.group(cls=_LazyGroup, table=CALCULATORS)
def calc() -> None:
    """Answer a customer-service question, or work out a monthly figure."""


def main() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # Windows gives a program with no console none of them
            setattr(sys, name, open(os.devnull, mode, encoding="utf-8"))  # noqa: SIM115, PTH123
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a Windows code page lacks some letters
    # On Windows, click would expand *, ?, $ and % even inside a quoted name or password.
    cli(prog_name="cs-desk", windows_expand_args=False)
