"""A demand for a deposit. Annual billings are asked for only when heavy use is the ground."""

from cs_desk.gui.screens.accounts.dialogs.declared import DeclaredDialog


class DemandDepositDialog(DeclaredDialog):
    def build(self) -> None:
        ground = self.form.add(self.field("ground"))
        billings = self.form.row(self.field("actual"), self.field("estimated"))
        self.form.row(self.field("amount"), self.field("due"))
        self.followers.append(lambda: billings.setVisible(ground.peek() == "heavy-use"))
        self.beside(940, 440, 380)
