"""Putting right a start, a stop or a meter that was entered wrongly."""
