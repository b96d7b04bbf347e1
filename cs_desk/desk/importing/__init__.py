"""Bringing accounts, reads and payments in from files."""
