"""The audit trail: who did what, and when."""

from datetime import UTC, datetime

from msgspec import Struct

from cs_desk.store.database import Database
from cs_desk.store.mapper import Mapper

# The key of each action that format 1 recorded under another name.
_FORMAT_1_NAMES = {
    "adjustment": "adjust",
    "assistance pledge": "pledge",
    "cancel bill": "cancel-bill",
    "change meter": "change-meter",
    "complaint answered": "answer-complaint",
    "complaint closed": "answer-complaint",
    "correct meter": "correct-meter",
    "debt excluded": "exclude",
    "deposit": "take-deposit",
    "deposit interest": "credit-interest",
    "deposit refund": "refund-deposit",
    "deposit returned": "refund-deposit",
    "disconnection": "disconnect",
    "edit account": "edit",
    "elderly delay": "delay",
    "elderly delay ended": "end-delay",
    "estimate cleared": "clear-estimate",
    "gas off": "disconnect",
    "hold ended": "end-hold",
    "medical hold": "medical",
    "meter error": "meter-error",
    "meter test asked for": "meter-test",
    "meter test result": "test-result",
    "payment": "pay",
    "payment plan": "plan",
    "payment plan ended": "end-plan",
    "payment schedule offered": "offer-schedule",
    "remove read": "remove-read",
    "returned payment": "return-payment",
    "reversal": "reverse",
    "self-read postcard": "postcard",
    "service charge": "charge",
    "start service": "start",
    "stop service": "stop",
    "stopped meter": "stopped-meter",
    "termination notice": "notice",
    "transfer in": "transfer",
    "transfer out": "transfer",
    "true read": "true-read",
    "withdraw charge": "withdraw-charge",
}


class AuditEntry(Struct, frozen=True):
    id: int
    at: datetime  # by the desk's clock
    clerk: str
    action: str
    account: str
    detail: str
    recorded: datetime  # in UTC, by the database's clock

    @property
    def key(self) -> str:
        return _FORMAT_1_NAMES.get(self.action, self.action)


class AuditRow(Struct):
    """An action under way. Its audit row is written from these fields when it ends."""

    name: str
    account: str = ""
    detail: str = ""
    private: bool = False
    token: str = ""
    result: str = ""
    repeat: bool = False  # the token has been used, and `result` is what came of it
    skipped: bool = False
    waits: int | None = None  # the request that it left for a supervisor
    parts: list[str] = []  # the details of the actions that it took in

    def skip(self) -> None:
        """Nothing changed, so there is nothing to record."""
        self.skipped = True

    def take_in(self, part: "AuditRow") -> None:
        """An action inside this one, on the same account, is recorded in this one's row."""
        if not part.skipped:
            self.parts += filter(None, (part.detail, *part.parts))
        part.skip()


def record(db: Database, action: AuditRow, clerk: str, at: datetime) -> None:
    db.execute(
        """INSERT INTO audit (at, recorded, clerk, action, account, detail, private, token, result)
           VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)""",
        (
            at,
            datetime.now(UTC).replace(tzinfo=None),
            clerk,
            action.name,
            action.account,
            "; ".join(filter(None, (action.detail, *action.parts))),
            action.private,
            action.token or None,
            action.result,
        ),
    )


def earlier(db: Database, token: str) -> tuple[str, str] | None:
    """The name and result of the action that used a token. Waits for one still under way."""
    db.lock_name(f"token {token}")
    return db.one("SELECT action, result FROM audit WHERE token = ?", [token])


def anything_entered(db: Database) -> bool:
    """Whether the database holds anything that a new one would not."""
    sql = "SELECT 1 FROM audit WHERE action NOT IN ('shipped tariffs', 'user', 'upgrade')"
    return db.one(f"SELECT 1 WHERE EXISTS ({sql}) OR EXISTS (SELECT 1 FROM accounts)") is not None


def count_after(db: Database, entry: AuditEntry) -> int:
    """How many actions came after one that was read from a copy of this database."""
    same = "SELECT id FROM audit WHERE id = ? AND recorded = ? AND action = ?"
    shared = db.value(same, (entry.id, entry.recorded, entry.action)) or 0
    sql = "SELECT count(*) FROM audit WHERE id > ? AND recorded >= ?"
    return int(db.value(sql, (shared, entry.recorded)))


_ENTRY = Mapper(AuditEntry)


def entries(db: Database, account: str, limit: int, private: bool) -> list[AuditEntry]:
    of_account = "AND account = ? AND account <> ''" if account else ""
    rest = f"FROM audit WHERE private <= ? {of_account} ORDER BY id DESC LIMIT ?"
    params = (private, account, limit) if account else (private, limit)
    return _ENTRY.select(db, rest, *params)
