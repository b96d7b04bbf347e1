"""Keeping the prices up: tariff revisions, and monthly and local figures."""
