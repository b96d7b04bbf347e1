"""What a migration cannot do in SQL: filling its new tables and columns from older data."""
