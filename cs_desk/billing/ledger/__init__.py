"""The books as pure values: accounts, entries, what is open, and what a read implies."""
