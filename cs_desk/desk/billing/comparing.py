"""Why is my bill higher: any two of an account's bills, side by side."""

from cs_desk.basics.errors import Refusal
from cs_desk.billing.comparison import Comparison, compare
from cs_desk.desk.billing.statements import stored_bills
from cs_desk.desk.desk import Desk
from cs_desk.store.ledger import bills

TOO_FEW = "This account has fewer than two bills, so there is nothing to compare."


def compare_bills(
    desk: Desk, account_id: int, bill_id: int | None = None, against: int | None = None
) -> Comparison:
    """`bill_id` is the one asked about, by default the latest, against the one before it."""
    periods = bills.periods(desk.db, [account_id]).get(account_id, ())
    live = [period.bill_id for period in periods if period.bill_id]
    bill_id = bill_id or next(reversed(live), None)
    if against is None:
        before = live[: live.index(bill_id)] if bill_id in live else live
        against = next(reversed(before), None)
    if bill_id is None or against is None:
        first = "That is the account's first bill. Choose one to compare it with."
        raise Refusal(first if len(live) > 1 else TOO_FEW, "against")
    if bill_id == against:
        raise Refusal("That is the same bill twice. Choose another.", "against")
    base, asked = stored_bills(desk, [against, bill_id])
    if {base.account_id, asked.account_id} != {account_id}:
        raise Refusal("That bill is another account's. Choose one of this account.", "against")
    weather = {
        rider.key for rider in desk.tariff(asked.posted.bill.utility).riders if rider.weather
    }
    return compare(base.posted.bill, asked.posted.bill, weather)
