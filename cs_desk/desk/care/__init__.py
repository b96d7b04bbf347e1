"""The customer-service rules on an account, and the work that follows from them."""
