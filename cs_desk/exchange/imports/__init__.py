"""What a file of accounts, reads or payments holds, and which column is which."""
