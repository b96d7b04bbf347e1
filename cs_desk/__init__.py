"""A billing desk for Texas gas utilities.

The names in `__all__` are the whole public API. Every module under this package is internal.
"""

from typing import TYPE_CHECKING

from cs_desk.basics.errors import Refusal

if TYPE_CHECKING:
    from cs_desk.desk.quotes import MeterChange, Quote, QuoteLine, quote

__version__ = "1.0.0"
__all__ = ["MeterChange", "Quote", "QuoteLine", "Refusal", "__version__", "quote"]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        # Loaded on first use, so that the window and the commands start without it.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from cs_desk.desk import quotes

        return getattr(quotes, name)
