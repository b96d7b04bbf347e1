"""Finding, opening, changing and closing accounts."""
