"""Everything that is printed. The only user of reportlab."""
