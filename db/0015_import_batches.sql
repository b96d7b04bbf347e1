-- Each import, with what it brought in, so that it can be taken back.

-- access: append-only, written by clerk
CREATE TABLE imports (
  number INTEGER NOT NULL,
  kind TEXT NOT NULL,
  file TEXT NOT NULL,
  brought_in INTEGER NOT NULL,  -- how many rows
  clerk TEXT NOT NULL,
  at TEXT NOT NULL,
  PRIMARY KEY (number)
);

-- What one batch of a file's rows became. A row for each would slow a long file.
-- access: append-only, written by clerk
CREATE TABLE import_parts (
  import_number INTEGER NOT NULL,
  place INTEGER NOT NULL,
  made TEXT NOT NULL,  -- JSON: the accounts, reads or payments
  PRIMARY KEY (import_number, place)
);

-- A read that an import took the place of.
-- access: append-only, written by clerk
CREATE TABLE replaced_reads (
  account_id INTEGER NOT NULL,
  day TEXT NOT NULL,
  import_number INTEGER NOT NULL,
  was TEXT NOT NULL,  -- JSON
  PRIMARY KEY (account_id, day, import_number)
) WITHOUT ROWID;

-- access: append-only, written by supervisor
CREATE TABLE imports_undone (
  import_number INTEGER NOT NULL REFERENCES imports (number),
  reason TEXT NOT NULL,
  clerk TEXT NOT NULL,
  at TEXT NOT NULL,
  PRIMARY KEY (import_number)
);

-- A payment whose import was taken back. A file may bring it in again.
-- access: append-only, written by supervisor
CREATE TABLE freed_payments (
  entry_id INTEGER NOT NULL REFERENCES entries (id),
  token TEXT NOT NULL,
  PRIMARY KEY (entry_id)
);
CREATE INDEX freed_payments_by_token ON freed_payments (token);

-- An account whose import was taken back. It stays for the ledger's sake, under another number.
-- access: append-only, written by supervisor
CREATE TABLE void_accounts (
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  import_number INTEGER NOT NULL,
  PRIMARY KEY (account_id)
);

-- A void account's past use goes with it.
-- only sqlite
DROP TRIGGER periods_stay_billed;
CREATE TRIGGER periods_stay_billed BEFORE DELETE ON periods
WHEN NOT EXISTS (SELECT 1 FROM entries WHERE reverses = OLD.bill_id)
AND NOT EXISTS (SELECT 1 FROM void_accounts WHERE account_id = OLD.account_id)
BEGIN SELECT RAISE(ABORT, 'A billed period cannot be changed. Cancel its bill instead.'); END;

-- only postgres
CREATE FUNCTION guard_billed_periods() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
  IF EXISTS (SELECT 1 FROM entries WHERE reverses = OLD.bill_id)
     OR EXISTS (SELECT 1 FROM void_accounts WHERE account_id = OLD.account_id) THEN
    RETURN OLD;
  END IF;
  RAISE EXCEPTION 'A billed period cannot be changed. Cancel its bill instead.';
END $$;

DROP TRIGGER guard_periods ON periods;
CREATE TRIGGER guard_periods BEFORE INSERT OR UPDATE ON periods
FOR EACH ROW EXECUTE FUNCTION guard_periods();
CREATE TRIGGER periods_stay_billed BEFORE DELETE ON periods
FOR EACH ROW EXECUTE FUNCTION guard_billed_periods();
