"""A charge that is billed has no line of its own, so its bill's line stands for it."""

from dataclasses import replace

from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog
from cs_desk.ledger.entries import Entry


class WithdrawChargeDialog(DeclaredDialog):
    def build(self) -> None:
        if isinstance(entry := self.visit.source, Entry):
            held = self.visit.overview.withdrawable
            billed = [charge.id for charge in held if charge.entry_id == entry.id]
            self.inputs["charge_id"] = replace(
                self.action.inputs["charge_id"], suggest=lambda _: max(billed, default=None)
            )
        super().build()
