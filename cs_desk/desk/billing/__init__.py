"""Posting and correcting one account's bills and service charges."""
