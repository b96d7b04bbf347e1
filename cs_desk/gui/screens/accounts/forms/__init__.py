"""Dialogs laid out by hand, for the few actions whose call needs more than a row for each input.

A module is named for its action's key. Its `Dialog` is a `DeclaredDialog` with its own `build`.
"""
