"""The tariffs' formulas for the monthly figures. Each works in exact fractions and rounds once."""
