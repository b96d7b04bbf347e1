"""What the worksheets keep, and what they ask of the ledger."""
