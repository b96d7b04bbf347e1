"""The rules of collection, put to one account's own facts."""
