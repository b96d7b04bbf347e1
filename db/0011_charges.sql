-- Service charges that were billed and then returned.

-- The entry that gave it back. Its bill goes on showing the charge.
ALTER TABLE service_charges ADD COLUMN returned_by INTEGER REFERENCES entries (id);
CREATE INDEX service_charges_returned ON service_charges (account_id)
WHERE returned_by IS NOT NULL;

-- What an entry of kind 'charge' was worked from, as JSON. Format 1 did not keep it.
-- access: append-only, written by clerk
CREATE TABLE charge_entries (
  entry_id INTEGER PRIMARY KEY REFERENCES entries (id),
  priced TEXT NOT NULL
);

-- Format 1 returned a meter test's fee by an adjustment, known only by its words.
UPDATE service_charges SET returned_by = (
  SELECT min(e.id) FROM meter_tests t JOIN entries e ON e.account_id = t.account_id
  WHERE t.account_id = service_charges.account_id AND t.charge_id = service_charges.id
  AND t.outcome LIKE '%The fee is returned%' AND e.kind = 'adjustment' AND e.reverses IS NULL
  AND e.day >= t.tested_on AND e.note = 'Meter test fee returned, 7.45(7)(B)(iv)(II)'
  AND 0 = (SELECT count(*) FROM entries r WHERE r.reverses = e.id))
WHERE charge_key = 'meter-test';
