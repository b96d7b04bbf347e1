"""What a clerk does: one function and one transaction per action."""
