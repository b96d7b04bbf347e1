"""What a call leaves on an account besides money."""
