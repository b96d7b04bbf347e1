"""The SQL for accounts, reads, bills and money. Most functions take many accounts at once."""
