"""Taking, demanding and returning deposits."""
