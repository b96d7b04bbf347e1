"""Every account action, found in the modules that declare them."""

from typing import Any

from cs_desk.basics.names import pick
from cs_desk.desk.accounts import editing, shutoffs, starting, stopping
from cs_desk.desk.actions.declaring import AccountAction
from cs_desk.desk.billing import bills, charges, corrections, rebilling
from cs_desk.desk.calls import complaints, notes
from cs_desk.desk.collection import (
    delay,
    disconnections,
    disputes,
    holds,
    lateness,
    plans,
    terminations,
)
from cs_desk.desk.deposits import demands, deposit_corrections, holding, refunding
from cs_desk.desk.ledger import money, reversals, transfers, write_offs
from cs_desk.desk.mending import (
    crossed_meters,
    meter_changes,
    starts,
    stops,
    voiding,
    wrong_disconnections,
    wrong_reconnections,
    wrong_refunds,
    wrong_returns,
    wrong_withdrawals,
)
from cs_desk.desk.meters import estimating, meter_faults, meter_tests, reads, true_reads

# In the order that their actions are listed.
_MODULES = (
    money,
    reversals,
    wrong_returns,
    wrong_withdrawals,
    transfers,
    lateness,
    charges,
    write_offs,
    reads,
    estimating,
    bills,
    stopping,
    starting,
    stops,
    starts,
    voiding,
    shutoffs,
    wrong_reconnections,
    rebilling,
    corrections,
    true_reads,
    meter_faults,
    meter_tests,
    editing,
    meter_changes,
    crossed_meters,
    holding,
    refunding,
    demands,
    deposit_corrections,
    wrong_refunds,
    delay,
    plans,
    holds,
    disputes,
    terminations,
    disconnections,
    wrong_disconnections,
    notes,
    complaints,
)
ACTIONS: dict[str, AccountAction[..., Any]] = {
    each.declared.key: each
    for module in _MODULES
    for each in vars(module).values()
    if isinstance(each, AccountAction) and each.work.__module__ == module.__name__
}


def find_action(key: str) -> AccountAction[..., Any]:
    return ACTIONS[pick("action", key, ACTIONS, "action")]
