-- What it takes to undo a stop.

-- The account's last entry before its stop: the later ones came of it. Empty for a stop made in
-- format 1, whose audit row has the number.
ALTER TABLE accounts ADD COLUMN stopped_after INTEGER;

-- The forwarding address that its stop gave, and the mailing address that this replaced.
ALTER TABLE accounts ADD COLUMN forwarded_to TEXT;
ALTER TABLE accounts ADD COLUMN forwarded_from TEXT;

-- On a returned check's fee, the entry that came back. The fee goes if the return was an error.
ALTER TABLE service_charges ADD COLUMN for_entry INTEGER REFERENCES entries (id);

-- Payments and deposits whose return was keyed in error, and which have been posted again.
-- access: append-only, written by supervisor
CREATE TABLE restored_payments (
  entry_id INTEGER NOT NULL REFERENCES entries (id),
  PRIMARY KEY (entry_id)
) WITHOUT ROWID;
