-- What is known to be wrong with a meter, and where an estimate came from.

-- An entry is never changed. A later one for the same test or stoppage takes its place.
-- access: append-only, written by supervisor
CREATE TABLE meter_faults (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  installation_id INTEGER NOT NULL REFERENCES installations (id),
  fault TEXT NOT NULL  -- JSON: a tested error or a stoppage, with its days
);
CREATE INDEX meter_faults_by_account ON meter_faults (account_id);

-- On an estimate that the desk worked out: 'history', or a clerk's 'quantity'.
ALTER TABLE reads ADD COLUMN worked_from TEXT NOT NULL DEFAULT '';
-- On an estimate that was put right: the true read, and the use on the dials as it was estimated.
ALTER TABLE reads ADD COLUMN trued_on TEXT;
ALTER TABLE reads ADD COLUMN trued_reading TEXT;
ALTER TABLE reads ADD COLUMN estimated_use TEXT;

-- The test's result gave the fee back, so taking the result back charges it again.
ALTER TABLE meter_tests ADD COLUMN fee_returned INTEGER NOT NULL DEFAULT 0;
