"""The reports on the books, and the export of all data."""
