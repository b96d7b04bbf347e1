-- How to read a vendor's file, saved for next time.
-- access: written by clerk
CREATE TABLE import_mappings (
  id INTEGER PRIMARY KEY,
  kind TEXT NOT NULL CHECK (kind IN ('accounts', 'reads', 'payments')),
  name TEXT NOT NULL,
  folded TEXT NOT NULL,
  header TEXT NOT NULL,  -- picks the mapping for a file by itself; empty if the file has no header
  mapping TEXT NOT NULL,
  UNIQUE (kind, folded)
);
