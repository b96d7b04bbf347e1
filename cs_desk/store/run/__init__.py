"""Billing runs and their mail."""
