"""Delays, plans, holds, termination notices and disconnections."""
