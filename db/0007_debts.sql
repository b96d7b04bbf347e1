-- Debts that keep their identity through corrections, and what is open on each account.

-- The day on which a credit reached the utility, where that is before the day it was booked.
ALTER TABLE entries ADD COLUMN received_on TEXT;
-- Why a bill was corrected or an entry reversed.
ALTER TABLE entries ADD COLUMN cause TEXT NOT NULL DEFAULT '';
-- On a corrected bill, the first entry of the correction that it is part of.
ALTER TABLE entries ADD COLUMN correction INTEGER;
-- On deposit interest, the first day that it is for.
ALTER TABLE entries ADD COLUMN interest_from TEXT;

-- only sqlite
DROP TRIGGER entries_no_update;
-- only postgres
ALTER TABLE entries DISABLE TRIGGER USER;
-- both
-- Format 1 kept a cause, or the first day of interest, where a check's number goes.
UPDATE entries SET interest_from = reference WHERE kind = 'interest' AND reverses IS NULL
AND reference <> '';
UPDATE entries SET cause = reference WHERE kind = 'bill' AND reverses IS NULL AND reference <> '';
UPDATE entries SET reference = '' WHERE kind IN ('bill', 'interest') AND reference <> '';
UPDATE entries SET cause = CASE WHEN note LIKE 'Returned: %' THEN 'returned' ELSE 'mistake' END
WHERE reverses IS NOT NULL AND kind IN ('payment', 'deposit');
-- A correction's cancellations stand together, right before its new bills.
UPDATE entries SET correction = (
  SELECT min(r.id) FROM entries r WHERE r.account_id = entries.account_id AND r.id > COALESCE((
    SELECT max(o.id) FROM entries o WHERE o.account_id = entries.account_id
    AND (o.kind <> 'bill' OR o.reverses IS NULL)
    AND o.id < (SELECT c.id FROM entries c WHERE c.reverses = entries.about)), 0))
WHERE kind = 'bill' AND reverses IS NULL AND cause <> '';
-- only sqlite
CREATE TRIGGER entries_no_update BEFORE UPDATE ON entries
BEGIN SELECT RAISE(ABORT, 'A posted record cannot be changed or deleted. Enter a correction instead.'); END;
-- only postgres
ALTER TABLE entries ENABLE TRIGGER USER;
-- both
