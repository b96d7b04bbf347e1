"""Reading the audit trail."""

from cs_desk.desk.desk import Desk
from cs_desk.store import audit
from cs_desk.store.audit import AuditEntry

__all__ = ["AuditEntry", "audit_trail"]


def audit_trail(desk: Desk, account: str = "", limit: int = 200) -> list[AuditEntry]:
    """Newest first, for one account or for all. Only a supervisor sees private entries."""
    return audit.entries(desk.db, account, limit, private=desk.may("supervisor"))
