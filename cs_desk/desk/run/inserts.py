"""The utility's own inserts, each for one month's bills and one audience."""

from collections.abc import Callable
from pathlib import Path

from cs_desk.accounts.text import clean
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal, blame
from cs_desk.basics.files import open_to_read
from cs_desk.basics.names import pick
from cs_desk.desk.desk import Desk
from cs_desk.desk.run.yearly import still_owed
from cs_desk.store.run import inserts as stored
from cs_desk.store.run.inserts import Insert
from cs_desk.store.run.mail import MailPiece

__all__ = ["AUDIENCES", "Insert"]

WEATHER_RULE = "weather-rule"
AUTUMN = (9, 10)  # 7.460(d)
MOST_A_MONTH = 5
AUDIENCES = {
    "all": "Everyone",
    "homes": "Homes and master meters",
    "business": "All but homes and master meters",
    "en": "Those billed in English",
    "es": "Those billed in Spanish",
}
REACHES: dict[str, Callable[[MailPiece], object]] = {
    "all": lambda _: True,
    "homes": lambda piece: piece.home,
    "business": lambda piece: not piece.home,
    "en": lambda piece: piece.language == "en",
    "es": lambda piece: piece.language == "es",
}


def all_inserts(desk: Desk) -> list[Insert]:
    return stored.on_file(desk.db)


def inserts_for(desk: Desk, month: Month) -> list[Insert]:
    wanted = (month, None) if month.month in AUTUMN else (month,)
    return [each for each in all_inserts(desk) if each.month in wanted]


def goes_with(insert: Insert) -> str:
    return str(insert.month or "September or October, every year")


def insert_warnings(desk: Desk, month: Month) -> list[str]:
    if month.month not in AUTUMN or not still_owed(desk, WEATHER_RULE, month.year):
        return []
    if any(each.month is None for each in all_inserts(desk)):
        return []
    return [
        "Homes and master meters must get a copy of rule 7.460 with the September or October "
        "bill, and none is on file. Add it as an insert before printing."
    ]


def add_insert(
    desk: Desk, path: Path, month: Month | None, audience: str = "all", title: str = ""
) -> Insert:
    """With no month it is the copy of 7.460, and takes the place of any earlier copy."""
    from cs_desk.documents.inserts import MOST_BYTES, checked_insert

    desk.require("supervisor", "add an insert")
    audience = pick("audience", audience, AUDIENCES, "audience") if month else "homes"
    named = "".join(filter(str.isprintable, path.stem))[:80] if month else "Rule 7.460"
    title = clean(title or named, "title", 80, required="a title for the insert")
    with blame("file"), open_to_read(path, MOST_BYTES) as file:
        content, pages = checked_insert(file.read())
    with desk.action("insert added", needs="supervisor") as action:
        desk.db.lock_name("inserts")
        same_month = [each for each in all_inserts(desk) if each.month == month]
        for other in same_month:
            if month is None:
                stored.remove(desk.db, other.id)
            elif other.audience == audience and stored.content(desk.db, other.id) == content:
                raise Refusal(
                    f"That file is on file for {month} already, as {other.title}.", "file"
                )
        if len(same_month) >= MOST_A_MONTH:
            raise Refusal(f"{month} has {MOST_A_MONTH} inserts already. Remove one first.", "month")
        key = stored.add(desk.db, title, month, audience, pages, content)
        insert = Insert(key, title, month, audience, pages)
        action.detail = f"{title}: {goes_with(insert)}, {AUDIENCES[audience].lower()}"
    return insert


def insert_pdf(desk: Desk, insert_id: int) -> bytes:
    if content := stored.content(desk.db, insert_id):
        return content
    raise _unknown(insert_id)


def remove_insert(desk: Desk, insert_id: int) -> Insert:
    with desk.action("insert removed", needs="supervisor") as action:
        for insert in all_inserts(desk):
            if insert.id == insert_id:
                stored.remove(desk.db, insert_id)
                action.detail = insert.title
                return insert
        raise _unknown(insert_id)


def _unknown(insert_id: int) -> Refusal:
    return Refusal(f"There is no insert {insert_id}. Look at the list of inserts again.")
