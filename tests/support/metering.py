"""What stands billed on an account."""

from cs_desk.store.ledger import bills


def billed(desk, account_id):
    periods = bills.periods(desk.db, [account_id]).get(account_id, [])
    return [period for period in periods if period.bill_id]


def quantities(desk, account_id):
    return [period.quantity for period in billed(desk, account_id)]


def last_bill(desk, account_id):
    return billed(desk, account_id)[-1].bill_id
