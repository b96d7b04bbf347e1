-- Deposits that are owed, and the notices and plans that were made in error.

-- What is demanded is no part of the balance, and is in no entry until it is paid.
-- access: written by clerk
CREATE TABLE deposit_demands (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  ground TEXT NOT NULL,
  made_on TEXT NOT NULL,
  due_on TEXT NOT NULL,
  cents INTEGER NOT NULL CHECK (cents > 0),
  estimate_cents INTEGER,
  clerk TEXT NOT NULL,
  withdrawn_on TEXT,
  reason TEXT NOT NULL
);
CREATE INDEX deposit_demands_by_account ON deposit_demands (account_id);

-- How much of a deposit paid a demand. It counts until its entry is reversed.
-- access: append-only, written by clerk
CREATE TABLE demand_payments (
  demand_id INTEGER NOT NULL REFERENCES deposit_demands (id),
  entry_id INTEGER NOT NULL REFERENCES entries (id),
  cents INTEGER NOT NULL CHECK (cents > 0),
  PRIMARY KEY (demand_id, entry_id)
) WITHOUT ROWID;

-- On a notice for a deposit, the last demand that it covers. A notice for bills has none.
ALTER TABLE termination_notices ADD COLUMN demand_id INTEGER;

-- access: append-only, written by clerk
CREATE TABLE withdrawn_notices (
  notice_id INTEGER NOT NULL REFERENCES termination_notices (id),
  PRIMARY KEY (notice_id)
) WITHOUT ROWID;

ALTER TABLE deferrals ADD COLUMN voided INTEGER NOT NULL DEFAULT 0;
