-- What it takes to undo a stop.

-- The account's last entry before its stop: the later ones came of it. Empty for a stop made in
-- format 1, whose audit row has the number.
ALTER TABLE accounts ADD COLUMN stopped_after INTEGER;
