"""Write down what this release promises, in tests/released.

    python scripts/pin_release.py database      the kept database, its values and its migrations
    python scripts/pin_release.py interfaces    the flags, JSON fields and files' columns

With neither word it writes both. Once a format is released its database is never written again:
raise FORMAT in tests/released/pins.py first. To pin an unreleased one again after its migrations
have changed, delete its .json. In the interfaces' diff, no line may go.
"""

import json
import lzma
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.opening import open_desk
from cs_desk.ledger.kinds import KINDS
from tests.released import history, interfaces, pins


def write(name: str, values: object) -> None:
    text = json.dumps(values, indent=1, ensure_ascii=False) + "\n"
    (pins.FOLDER / f"{name}.json").write_text(text, encoding="utf-8", newline="\n")


def pin_database(scratch: Path) -> None:
    path, name = scratch / "desk.db", f"format-{pins.FORMAT}"
    if (pins.FOLDER / f"{name}.json").exists() and pins.pinned(name)[
        "migrations"
    ] != pins.migrations():
        sys.exit(f"Format {pins.FORMAT} is pinned with other migrations. Raise FORMAT first.")
    history.make_database(path)
    with open_desk(path, clock=StoppedClock(pins.LAST_DAY)) as desk:
        rows, shown = pins.row_counts(desk), pins.values_shown(desk)
        missing = [
            table for table, count in rows.items() if not (count or table in pins.UPGRADED_ONLY)
        ]
        missing += KINDS.keys() - desk.db.column("SELECT kind FROM entries")
    if missing:
        sys.exit(f"Add these to tests/released/history.py: {', '.join(missing)}")
    (pins.FOLDER / f"{name}.db.xz").write_bytes(lzma.compress(path.read_bytes()))
    write(name, {"migrations": pins.migrations(), "rows": rows, "shown": shown})


def pin_interfaces(scratch: Path) -> None:
    answers, files = interfaces.answers_and_files(scratch)
    write("flags", interfaces.usage())
    write("answers", answers)
    write("files", files)


if __name__ == "__main__":
    jobs = {"database": pin_database, "interfaces": pin_interfaces}
    if not set(sys.argv[1:]) <= jobs.keys():
        sys.exit(__doc__)
    for job in sys.argv[1:] or jobs:
        with TemporaryDirectory() as folder:
            jobs[job](Path(folder))
