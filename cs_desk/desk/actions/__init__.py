"""Account actions: how one is declared, and the list of them all."""
