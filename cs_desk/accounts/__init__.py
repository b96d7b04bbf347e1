"""Accounts, meters and reads as pure values."""
