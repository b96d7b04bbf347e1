-- Billing runs, and what goes into the envelopes.

-- access: written by supervisor
CREATE TABLE runs (
  id INTEGER PRIMARY KEY,
  month TEXT NOT NULL,
  cycle TEXT NOT NULL,  -- empty for all
  issued_on TEXT NOT NULL,
  state TEXT NOT NULL CHECK (state IN ('posting', 'posted', 'reversing', 'reversed')),
  started_by TEXT NOT NULL,
  started_at TEXT NOT NULL,
  reason TEXT NOT NULL DEFAULT ''  -- for reversing it
);
CREATE UNIQUE INDEX one_run_at_a_time ON runs (month, cycle) WHERE state = 'posting';

-- A range of accounts that one worker posts in one transaction, holding this row's lock.
-- access: written by supervisor
CREATE TABLE run_shares (
  id INTEGER PRIMARY KEY,
  run_id INTEGER NOT NULL REFERENCES runs (id),
  first_account INTEGER NOT NULL,
  last_account INTEGER NOT NULL,
  done INTEGER NOT NULL DEFAULT 0,
  billed INTEGER NOT NULL DEFAULT 0,
  held INTEGER NOT NULL DEFAULT 0,
  cents INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX run_shares_by_run ON run_shares (run_id, done, id);

-- Deposit refunds and interest that a run credited, so that its reversal can take them back.
-- access: written by supervisor
CREATE TABLE run_credits (
  id INTEGER PRIMARY KEY,
  run_id INTEGER NOT NULL REFERENCES runs (id),
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  working TEXT NOT NULL  -- JSON: the entries and notices, and the deposits before and after
);
CREATE INDEX run_credits_by_run ON run_credits (run_id, id);

-- The bill that carried a yearly notice. A canceled bill does not count.
-- access: append-only, written by supervisor
CREATE TABLE notices_carried (
  account_id INTEGER NOT NULL,
  year INTEGER NOT NULL,
  notice_key TEXT NOT NULL,
  bill_id INTEGER NOT NULL REFERENCES bills (id),
  PRIMARY KEY (account_id, year, notice_key, bill_id)
) WITHOUT ROWID;

-- The day by which bills had carried a yearly notice to everyone who must have it.
-- access: written by supervisor
CREATE TABLE notices_completed (
  notice_key TEXT NOT NULL,
  day TEXT NOT NULL,
  PRIMARY KEY (notice_key, day)
) WITHOUT ROWID;

-- Termination notices that a batch has recorded and not yet written to a file.
-- access: written by clerk
CREATE TABLE unprinted_notices (
  notice_id INTEGER NOT NULL REFERENCES termination_notices (id),
  PRIMARY KEY (notice_id)
) WITHOUT ROWID;

-- access: written by supervisor
CREATE TABLE inserts (
  id INTEGER PRIMARY KEY,
  title TEXT NOT NULL,
  month TEXT,  -- NULL for the copy of 7.460, which goes out every autumn
  audience TEXT NOT NULL,
  pages INTEGER NOT NULL,
  content BLOB NOT NULL
);
