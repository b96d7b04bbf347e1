"""What a clerk does on an account: service, reads, bills and money."""
