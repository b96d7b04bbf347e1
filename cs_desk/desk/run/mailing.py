"""Mailing order, files of bounded size, and the list of which pages go in which envelope."""

import re
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from math import ceil
from pathlib import Path
from shutil import rmtree
from tempfile import mkdtemp
from typing import Literal

from msgspec import Struct
from msgspec.structs import astuple

from cs_desk.basics.errors import Refusal
from cs_desk.basics.language import counted
from cs_desk.basics.names import fold
from cs_desk.basics.progress import Progress
from cs_desk.basics.report import Column, Report, ReportRow, Streamed, Table
from cs_desk.desk.desk import Desk
from cs_desk.desk.run.inserts import Insert
from cs_desk.exchange.writing import save_report
from cs_desk.store.run.mail import MailPiece
from cs_desk.store.run.spool import MailSpool

MOST_PAGES = 2000  # in one file
# Files are cut before anything is laid out, so each document is allowed more than it takes.
_DOCUMENT_PAGES, _PACKET_PAGES = 4, 8
_ZIP = re.compile(r"\S[\s,]+(\d{5})(?:[- ]?\d{4})?\W*$")
_BOX = re.compile(r"(?:box|#|apt|unit|suite|ste|fm|rm|hwy|highway)\W*\d+\W*$")
_NO_ZIP = "none"  # sorts after digits
_HOUSE = re.compile(r"(\d*)\s*(.*)", re.DOTALL)
_COLUMNS = (
    Column("File"),
    Column("First page", "count"),
    Column("Last page", "count"),
    Column("Account"),
    Column("Name"),
    Column("Contents"),
)


class Printed(Struct):
    folder: Path
    files: list[str] = []
    envelope_list: str = ""
    envelopes: int = 0
    pages: int = 0
    warnings: list[str] = []

    @property
    def summary(self) -> str:
        counts = (self.envelopes, "envelope"), (self.pages, "page"), (len(self.files), "PDF file")
        envelopes, pages, files = (counted(n, what) for n, what in counts)
        return (
            f"{envelopes}: {pages} in {files} in {self.folder}. "
            f"{self.envelope_list} says which pages go in each envelope."
        )


def mailing_place(piece: MailPiece) -> str:
    """Sorts by ZIP code, route, street and house number. An address with no ZIP comes last."""
    address = fold(piece.address)
    found = None if _BOX.search(address) else _ZIP.search(address)
    house = _HOUSE.match(address)
    assert house  # every part of it is optional
    parts = found[1] if found else _NO_ZIP, piece.route.rjust(20), house[2], house[1].rjust(10)
    return "\t".join(parts)


def print_spool(
    desk: Desk,
    spool: MailSpool,
    kind: Literal["Bill", "Termination notice"],
    folder: Path,
    stem: str,
    progress: Progress,
    inserts: Sequence[Insert] = (),
) -> Printed:
    """The files appear only when all are whole, in place of an earlier printing's."""
    from cs_desk.desk.run import press

    printed = Printed(folder, envelope_list=f"{stem}-envelopes.csv")

    def stacks(scratch: Path) -> Iterator[press.Stack]:
        mail: list[tuple[int, int, int]] = []
        room = unzipped = 0
        for place, key, account_id, enclosed in spool.in_order():
            unzipped += place.startswith(_NO_ZIP)
            pages = _DOCUMENT_PAGES + (_PACKET_PAGES if enclosed & press.PACKET else 0)
            pages += sum(i.pages for n, i in enumerate(inserts) if enclosed & press.insert_bit(n))
            if pages > room and mail:
                yield press.Stack(scratch / printed.files[-1], kind, mail, inserts)
                mail = []
            if not mail:
                room = MOST_PAGES
                printed.files.append(f"{stem}-{len(printed.files) + 1:05}.pdf")
            mail.append((key, account_id, enclosed))
            room -= pages
        if unzipped:
            printed.warnings.append(
                f"Addresses with no ZIP code, which come last: {unzipped:,}. "
                "Complete them on their accounts for next time."
            )
        yield press.Stack(scratch / printed.files[-1], kind, mail, inserts)

    def check() -> None:
        progress(printed.envelopes, spool.count, "Printing")

    workers = min(press.cores(), ceil(spool.count * _DOCUMENT_PAGES / MOST_PAGES))
    with (
        scratch_in(folder) as scratch,
        closing(press.print_stacks(desk, stacks(scratch), workers, check)) as made,
    ):

        def rows() -> Iterator[ReportRow]:
            for envelopes in made:
                printed.envelopes += len(envelopes)
                printed.pages += envelopes[-1].last_page
                yield from map(astuple, envelopes)

        report = Report("Envelopes", (Table(_COLUMNS, Streamed(rows)),))
        save_report(report, scratch / printed.envelope_list)
        check()
        _put_in_place(scratch, folder, stem, [*printed.files, printed.envelope_list])
    return printed


def _put_in_place(scratch: Path, folder: Path, stem: str, names: Sequence[str]) -> None:
    """The new set or the old, never a mix: Windows will not move a file that is open."""
    earlier = re.compile(rf"{re.escape(stem)}-(\d{{5}}\.pdf|envelopes\.csv)")
    old = sorted(p for p in folder.iterdir() if earlier.fullmatch(p.name) and p.is_file())
    moves = [(path, scratch / f"{path.name}.old") for path in old]
    moves += [(scratch / name, folder / name) for name in names]
    with ExitStack() as undo:
        for source, target in moves:
            try:
                source.chmod(0o600)
                source.replace(target)
            except OSError:
                raise Refusal(
                    f"{folder / source.name} cannot be replaced. Close it in any other program, "
                    "or choose another folder.",
                    "folder",
                ) from None
            undo.callback(target.replace, source)
        undo.pop_all()


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    scratch = None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        scratch = Path(mkdtemp(".part", ".", folder))
        yield scratch
    except (OSError, ValueError) as error:
        if scratch and isinstance(error, ValueError):
            raise
        cause = (getattr(error, "strerror", None) or str(error)).lower()
        raise Refusal(
            f"Cannot write in {folder}: {cause}. Choose another folder.", "folder"
        ) from None
    finally:
        if scratch:
            rmtree(scratch, ignore_errors=True)
