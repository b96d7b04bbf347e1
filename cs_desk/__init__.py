"""A billing desk for Texas gas utilities.

The names in `__all__` are the whole public API. Every module under this package is internal.
"""

from typing import TYPE_CHECKING

from cs_desk.basics.errors import Refusal

if TYPE_CHECKING:
    from cs_desk.desk.actions.api import Action, ActionInput, Books, Entry, Result, open_books
    from cs_desk.desk.quotes import MeterChange, Quote, QuoteLine, quote

__version__ = "1.0.0"
__all__ = [
    "Action",
    "ActionInput",
    "Books",
    "Entry",
    "MeterChange",
    "Quote",
    "QuoteLine",
    "Refusal",
    "Result",
    "__version__",
    "open_books",
    "quote",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that the window and the commands start without them.
        if name in ("MeterChange", "Quote", "QuoteLine", "quote"):
            from cs_desk.desk import quotes

            return getattr(quotes, name)
        if name in __all__:
            from cs_desk.desk.actions import api

            return getattr(api, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
