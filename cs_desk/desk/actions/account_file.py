"""An account as its actions look at it, and the inputs and bars that many of them share."""

from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Annotated

from cs_desk.accounts.model import Account
from cs_desk.basics.inputs import DATE, NUMBER, YES_NO, Input, ValueKind, text
from cs_desk.basics.language import short_date
from cs_desk.collection.case import Case
from cs_desk.desk.accounts.overview import Overview, overview_of
from cs_desk.desk.collection.cases import load_case
from cs_desk.desk.desk import Desk


class AtDesk:
    """What an input can look at before there is an account."""

    def __init__(self, desk: Desk) -> None:
        self.desk = desk


class AccountFile(AtDesk):
    """Its history is read when first asked for, and is not read again."""

    def __init__(self, desk: Desk, account: Account) -> None:
        super().__init__(desk)
        self.account = account

    @cached_property
    def case(self) -> Case:
        return load_case(self.desk, self.account.id)

    @cached_property
    def overview(self) -> Overview:
        return overview_of(self.desk, self.case)


def today(at: AtDesk) -> date:
    return at.desk.today()


def if_closed(file: AccountFile) -> str:
    return why_closed(file.account)


def why_closed(account: Account) -> str:
    if account.status != "closed":
        return ""
    on = f" on {short_date(account.stopped_on)}" if account.stopped_on else ""
    return f"Account {account.number} was closed{on}. Start service to open a new one."


# Another account's number. That account is locked along with the action's own.
ACCOUNT = ValueKind("account", text(30).parse)

DAY = Input("Date", DATE, flag="date", default=today, help="The date. Default: today.")
READ = Input("Read", NUMBER, flag="read")
ROLLOVER = Input("The register passed zero", YES_NO, default=False)
ACCEPT = Input(
    "I have checked this read", YES_NO, default=False, help="Accept a read that looks doubtful."
)
Day = Annotated[date, DAY]
MeterRead = Annotated[Decimal, READ]
Rollover = Annotated[bool, ROLLOVER]
Accept = Annotated[bool, ACCEPT]
