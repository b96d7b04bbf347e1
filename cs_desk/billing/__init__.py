"""Reads to quantity to priced bill, its explanation, and the tariffs' worksheets."""
