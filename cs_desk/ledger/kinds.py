"""Each kind of ledger entry, declared once. The journal, the proofs and the screens read this."""

from typing import Literal, NamedTuple

from msgspec import Struct

EntryKind = Literal[
    "opening",
    "bill",
    "charge",
    "payment",
    "discount",
    "adjustment",
    "penalty",
    "refund",
    "transfer",
    "adjustment-transfer",
    "write-off",
    "recovery",
    "interest",
    "deposit",
    "deposit-opening",
    "deposit-applied",
    "deposit-transfer",
]


class Effect(NamedTuple):
    """What one dollar of an entry adds to each of the three. Its reversal does the opposite."""

    balance: int = 0
    deposit: int = 0
    cash: int = 0


class KindOfEntry(Struct, frozen=True):
    title: str
    effect: Effect
    either_way: bool = False  # its amount may be below zero without being a reversal
    # In the journal. Empty if it balances itself, between accounts or against cash or deposits.
    other_side: str = ""
    sale: bool = False  # its other side is its bill lines: revenue and taxes
    billed: bool = False  # as a debt it is asked for already, and waits for no later bill
    between_accounts: bool = False  # all of its kind add up to nothing
    money: bool = False  # as a credit it is the customer's own money, and so a collection
    reversed_by: Literal["", "supervisor"] = ""  # empty: only with the action that it belongs to
    receipt: bool = False


_OWED, _CREDITED = Effect(balance=1), Effect(balance=-1)
BAD_DEBT, _BROUGHT_IN = "Bad debt", "Balances brought in"

KINDS: dict[EntryKind, KindOfEntry] = {
    "opening": KindOfEntry(
        "Opening balance",
        _OWED,
        either_way=True,
        other_side=_BROUGHT_IN,
        billed=True,
        money=True,
        reversed_by="supervisor",
    ),
    "bill": KindOfEntry("Bill", _OWED, either_way=True, sale=True, billed=True),
    "charge": KindOfEntry("Service charge", _OWED, either_way=True, sale=True),
    "payment": KindOfEntry(
        "Payment", Effect(balance=-1, cash=1), money=True, reversed_by="supervisor", receipt=True
    ),
    "discount": KindOfEntry(
        "Prompt-payment discount", _CREDITED, other_side="Prompt-payment discounts"
    ),
    "adjustment": KindOfEntry(
        "Adjustment", _OWED, either_way=True, other_side="Adjustments", reversed_by="supervisor"
    ),
    "penalty": KindOfEntry(
        "Payment plan penalty",
        _OWED,
        either_way=True,
        other_side="Revenue: Payment plan penalties",
        reversed_by="supervisor",
    ),
    "refund": KindOfEntry("Refund", Effect(balance=1, cash=-1), reversed_by="supervisor"),
    "transfer": KindOfEntry(
        "Credit transferred",
        _OWED,
        either_way=True,
        between_accounts=True,
        money=True,
        reversed_by="supervisor",
    ),
    "adjustment-transfer": KindOfEntry(
        "Credit adjustment transferred",
        _OWED,
        either_way=True,
        between_accounts=True,
        reversed_by="supervisor",
    ),
    "write-off": KindOfEntry("Write-off", _CREDITED, other_side=BAD_DEBT, reversed_by="supervisor"),
    "recovery": KindOfEntry("Bad debt recovered", _OWED, other_side=BAD_DEBT),
    "interest": KindOfEntry(
        "Deposit interest", _CREDITED, other_side="Interest on deposits", money=True
    ),
    "deposit": KindOfEntry(
        "Deposit received", Effect(deposit=1, cash=1), reversed_by="supervisor", receipt=True
    ),
    "deposit-opening": KindOfEntry("Deposit brought in", Effect(deposit=1), other_side=_BROUGHT_IN),
    "deposit-applied": KindOfEntry("Deposit applied", Effect(balance=-1, deposit=-1), money=True),
    "deposit-transfer": KindOfEntry(
        "Deposit transferred", Effect(deposit=1), either_way=True, between_accounts=True
    ),
}

SALES = tuple(key for key, kind in KINDS.items() if kind.sale)
BILLED = tuple(key for key, kind in KINDS.items() if kind.billed)
OPENINGS = tuple(key for key, kind in KINDS.items() if kind.other_side == _BROUGHT_IN)
BETWEEN_ACCOUNTS = tuple(key for key, kind in KINDS.items() if kind.between_accounts)
WRITING_OFF = tuple(key for key, kind in KINDS.items() if kind.other_side == BAD_DEBT)
