"""The ledger as pure values: entries, debts, and what is open."""
