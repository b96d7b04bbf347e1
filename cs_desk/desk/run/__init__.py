"""The billing run: review, resolve, post, print and reverse."""
