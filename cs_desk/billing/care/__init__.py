"""The customer-service rules, put to an account's own history."""
