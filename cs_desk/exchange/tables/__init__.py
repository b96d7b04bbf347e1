"""Reading rows of text cells from CSV, TSV, xlsx and fixed-width files, and from pasted text."""
