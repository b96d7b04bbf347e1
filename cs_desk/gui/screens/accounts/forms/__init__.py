"""Dialogs laid out by hand, for the actions whose call needs more than a row for each input.

Each is named for its action's key: `true-read` has `TrueReadDialog`, in `true_read.py`.
"""
