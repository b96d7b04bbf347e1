"""Every account action, found in the modules that declare them."""

from typing import Any

from cs_desk.basics.names import pick
from cs_desk.desk.actions.declaring import AccountAction
from cs_desk.desk.care import (
    collection,
    complaints,
    delay,
    demands,
    holds,
    lateness,
    meter_tests,
    notes,
    plans,
    write_offs,
)
from cs_desk.desk.care import deposits as deposit_refunds
from cs_desk.desk.ledger import (
    accounts,
    bills,
    charges,
    corrections,
    deposit_corrections,
    deposits,
    estimating,
    meter_faults,
    money,
    reads,
    rebilling,
    reversals,
    shutoffs,
    starting,
    stopping,
    transfers,
    true_reads,
    wrong_disconnections,
    wrong_reconnections,
)
from cs_desk.desk.mending import crossed_meters, meter_changes, starts, stops, voiding

# In the order that their actions are listed.
_MODULES = (
    money,
    reversals,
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
    accounts,
    meter_changes,
    crossed_meters,
    deposits,
    deposit_refunds,
    demands,
    deposit_corrections,
    delay,
    plans,
    holds,
    collection,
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
