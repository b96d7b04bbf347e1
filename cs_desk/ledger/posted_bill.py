"""All that a posted bill keeps, so that a reprint says what the first print said."""

from msgspec import Struct

from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import Bill, BillRequest
from cs_desk.ledger.summary import Summary


class PostedBill(Struct, frozen=True, gc=False):
    request: BillRequest
    bill: Bill
    letterhead: Letterhead
    addressee: Addressee
    summary: Summary
    notices: tuple[str, ...] = ()
    corrected: bool = False
    final: bool = False
    yearly: tuple[str, ...] = ()  # the keys of its once-a-year fees
    # In format 1 a summary has no dates, and a corrected bill is a paper of its own.
    format: int = 2
