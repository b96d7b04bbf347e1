"""The page kit that every document shares: font, page, flowing text, tables, PDF writer."""
