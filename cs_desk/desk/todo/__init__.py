"""The work that has come due."""
