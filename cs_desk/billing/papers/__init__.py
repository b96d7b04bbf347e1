"""Letters and receipts as the figures that they print, so that a reprint runs no rule."""
