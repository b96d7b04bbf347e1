"""One function for each action on an account. Each shows what it will do before it does it."""
