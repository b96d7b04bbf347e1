"""Holds, notices, demands, notes, complaints, meter tests and the weather."""
