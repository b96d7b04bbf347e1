"""The commands that set a desk up and look after its database."""
