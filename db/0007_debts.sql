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
UPDATE entries
SET cause = CASE WHEN substr(note, 1, 10) = 'Returned: ' THEN 'returned' ELSE 'mistake' END
WHERE reverses IS NOT NULL AND kind IN ('payment', 'deposit');
-- A discount was taken back right after the entry that had earned it, and for the same cause.
UPDATE entries SET cause = COALESCE((
  SELECT CASE WHEN o.kind = 'bill' THEN '' WHEN o.cause = '' THEN 'mistake' ELSE o.cause END
  FROM entries o WHERE o.account_id = entries.account_id AND o.id < entries.id
  AND o.kind <> 'discount' ORDER BY o.id DESC LIMIT 1), '')
WHERE reverses IS NOT NULL AND kind = 'discount';
-- A correction's cancellations stand together, with nothing between them. A bill that was only
-- canceled may stand right before them, and a discount may stand among the new bills.
UPDATE entries SET correction = (
  SELECT min(r.id) FROM entries r JOIN entries b ON b.account_id = r.account_id
  AND b.about = r.reverses AND b.kind = 'bill' AND b.cause <> ''
  WHERE r.account_id = entries.account_id AND r.id > COALESCE((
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

-- only postgres
-- A clerk's work can lower a discount, which is then reversed and given again.
DROP TRIGGER entries_supervised ON entries;
CREATE TRIGGER entries_supervised BEFORE INSERT OR UPDATE ON entries FOR EACH ROW
WHEN (NEW.reverses IS NOT NULL AND NEW.kind <> 'discount') EXECUTE FUNCTION refuse_clerk();
-- both

CREATE INDEX entries_by_day ON entries (day);

-- The unpaid parts of each account's debts, kept in step with the ledger. `check` proves them.
-- access: written by clerk
CREATE TABLE open_parts (
  account_id INTEGER NOT NULL,
  place INTEGER NOT NULL,
  debt_id INTEGER NOT NULL,
  entry_id INTEGER NOT NULL,
  cents INTEGER NOT NULL CHECK (cents > 0),
  ages_from TEXT NOT NULL,
  due_on TEXT NOT NULL,
  late_after TEXT,
  increase INTEGER,
  awaits_bill_after INTEGER,
  plan_id INTEGER,
  installment INTEGER,
  ground TEXT NOT NULL,
  protected_through TEXT,
  written_off INTEGER NOT NULL,
  PRIMARY KEY (account_id, place)
) WITHOUT ROWID;

-- Each account's unused credits, with the day that each came.
-- access: written by clerk
CREATE TABLE open_credits (
  account_id INTEGER NOT NULL,
  place INTEGER NOT NULL,
  day TEXT NOT NULL,
  cents INTEGER NOT NULL CHECK (cents > 0),
  source TEXT NOT NULL,
  PRIMARY KEY (account_id, place)
) WITHOUT ROWID;

-- Bills that were paid after their date, each under its first number.
-- access: written by clerk
CREATE TABLE late_payments (
  account_id INTEGER NOT NULL,
  debt_id INTEGER NOT NULL,
  PRIMARY KEY (account_id, debt_id)
) WITHOUT ROWID;

-- Late bills that a supervisor has taken off the payment record.
-- access: append-only, written by supervisor
CREATE TABLE late_excuses (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  entry_id INTEGER NOT NULL REFERENCES entries (id),
  day TEXT NOT NULL,
  reason TEXT NOT NULL,
  clerk TEXT NOT NULL,
  withdrawn INTEGER NOT NULL  -- 1 puts it back. A bill's latest row holds
);
CREATE INDEX late_excuses_by_account ON late_excuses (account_id);

-- The accounts that the upgrade from format 1 changed, or that a supervisor should look at.
-- access: append-only, written by supervisor
CREATE TABLE upgrade_findings (
  id INTEGER PRIMARY KEY,
  account_id INTEGER NOT NULL REFERENCES accounts (id),
  made_on TEXT NOT NULL,
  kind TEXT NOT NULL,
  entry_id INTEGER REFERENCES entries (id),
  cents INTEGER NOT NULL,  -- as format 1 had it
  now_cents INTEGER,       -- under format 2's laws
  due_on TEXT
);

-- A bill's account summary, where the action that posted the bill went on to post more.
-- access: append-only, written by clerk
CREATE TABLE closing_summaries (
  id INTEGER PRIMARY KEY,
  bill_id INTEGER NOT NULL REFERENCES bills (id),
  summary TEXT NOT NULL  -- JSON; the bill's last row is the one that it prints
);
CREATE INDEX closing_summaries_by_bill ON closing_summaries (bill_id);

ALTER TABLE due_moves ADD COLUMN made_on TEXT;
ALTER TABLE due_moves ADD COLUMN cause TEXT NOT NULL DEFAULT '';
-- only sqlite
DROP TRIGGER due_moves_no_update;
-- only postgres
ALTER TABLE due_moves DISABLE TRIGGER USER;
-- both
UPDATE due_moves SET cause = CASE WHEN reason LIKE '%7.460(c)' THEN 'weather' ELSE 'delay' END;
-- only sqlite
CREATE TRIGGER due_moves_no_update BEFORE UPDATE ON due_moves
BEGIN SELECT RAISE(ABORT, 'A posted record cannot be changed or deleted. Enter a correction instead.'); END;
-- only postgres
ALTER TABLE due_moves ENABLE TRIGGER USER;
-- both

-- Format 1 made the rest of any plan due when it ended.
ALTER TABLE deferrals ADD COLUMN broken INTEGER NOT NULL DEFAULT 0;
ALTER TABLE deferrals ADD COLUMN ended_after INTEGER;
UPDATE deferrals SET broken = 1, ended_after = (
  SELECT max(e.id) FROM entries e WHERE e.account_id = deferrals.account_id
  AND (e.id <= deferrals.after_entry OR substr(e.at, 1, 10) <= deferrals.ended_on)
  AND NOT EXISTS (SELECT 1 FROM deferrals later WHERE later.account_id = deferrals.account_id
                  AND later.id > deferrals.id AND later.after_entry < e.id))
WHERE ended_on IS NOT NULL;

-- Whether the bill that takes a canceled one's place is marked as corrected.
ALTER TABLE reopened ADD COLUMN marked INTEGER NOT NULL DEFAULT 1;

-- What a message for the next bill is about, where it must go on only once.
ALTER TABLE bill_notices ADD COLUMN topic TEXT NOT NULL DEFAULT '';
UPDATE bill_notices SET topic = 'freeze' WHERE bill_id IS NULL
AND (wording LIKE 'A payment that fell due during extreme cold%' OR wording LIKE 'Un pago que venc%');

-- A hold may be dated back. Aged balances for an earlier day go by when it was entered.
ALTER TABLE holds ADD COLUMN made_on TEXT;
-- The account's last entry then. Money posted before a dispute stays where it went.
ALTER TABLE holds ADD COLUMN after_entry INTEGER NOT NULL DEFAULT 0;
UPDATE holds SET after_entry = COALESCE((
  SELECT max(id) FROM entries WHERE account_id = holds.account_id
  AND substr(at, 1, 10) < holds.first_on), 0);

-- A day that was once entered as an emergency defers what fell due on it, whatever is entered later.
ALTER TABLE weather_days ADD COLUMN deferring INTEGER NOT NULL DEFAULT 0;
UPDATE weather_days SET deferring = emergency;

-- To do finds the meters that were not read from this, however many years of reads are on file.
CREATE INDEX reads_by_kind ON reads (kind, day, account_id);
-- And what a surcharge has collected, from this.
CREATE INDEX revenue_by_line ON revenue (line_key, month, day, cents);
