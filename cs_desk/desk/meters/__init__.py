"""Reads, estimates, meter tests and meter faults."""
