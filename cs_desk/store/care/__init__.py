"""Notes, plans, holds, notices, complaints, meter tests and the weather."""
