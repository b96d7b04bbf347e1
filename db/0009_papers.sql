-- Letters and receipts as they were printed. This takes over from `plans`, `deposit_refunds` and
-- the `working` and `heading` of `termination_notices`, which keep only what format 1 wrote.

-- access: append-only, written by clerk
CREATE TABLE papers (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  kind TEXT NOT NULL,
  about INTEGER NOT NULL,  -- the plan, notice or entry, as its kind has it
  printed TEXT NOT NULL,   -- JSON: its heading, figures and dates
  clerk TEXT NOT NULL
);
CREATE UNIQUE INDEX papers_by_subject ON papers (kind, about);
CREATE INDEX papers_by_account ON papers (account_id, kind);
