-- The customer's e-mail address. Empty if none was given.
ALTER TABLE customers ADD COLUMN email TEXT NOT NULL DEFAULT '';
