"""A billing desk for Texas gas utilities."""

__version__ = "1.0.0"
