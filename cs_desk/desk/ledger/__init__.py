"""Money in and out, and the one way into the ledger."""
