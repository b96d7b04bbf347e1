"""Turning stacks of mail into PDF files, on several cores."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait
from multiprocessing.synchronize import Event
from pathlib import Path
from threading import Thread
from typing import Literal

from msgspec import Struct

from cs_desk.basics.errors import Refusal
from cs_desk.basics.parties import Addressee
from cs_desk.desk.billing.statements import as_issued
from cs_desk.desk.desk import Desk, Ticket
from cs_desk.desk.papers import notice_documents
from cs_desk.desk.run.inserts import Insert, insert_pdf
from cs_desk.documents.bill import statement_document
from cs_desk.documents.correction_statement import CorrectionStatement
from cs_desk.documents.kit.page import Document
from cs_desk.documents.kit.writer import Batch
from cs_desk.documents.letters.packet import information_packet
from cs_desk.store.ledger import accounts
from cs_desk.tariffs.model import Area

PACKET = 1  # the lowest bit of what is enclosed; each insert has one of the next
_AT_ONCE = 100
_MOST_WORKERS = 4  # each takes about 60 MB, and with the window all must stay under 500
_LOOK_SECONDS = 0.1


class Stack(Struct, frozen=True):
    """One file's worth of envelopes, in order."""

    path: Path
    kind: Literal["Bill", "Termination notice"]
    mail: list[tuple[int, int, int]]  # document, account, what is enclosed
    inserts: Sequence[Insert] = ()


class Envelope(Struct, frozen=True, array_like=True, gc=False):
    file: str
    first_page: int
    last_page: int
    account: str
    name: str
    contents: str


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return min(len(usable(0)) if usable else os.cpu_count() or 1, _MOST_WORKERS)


def print_stack(desk: Desk, stack: Stack, check: Callable[[], object]) -> list[Envelope]:
    """`check` raises to stop it."""
    batch, envelopes, added = Batch(stack.path.stem), [], 0
    after: dict[int, list[int]] = {}
    for start in range(0, len(stack.mail), _AT_ONCE):
        check()
        mail = stack.mail[start : start + _AT_ONCE]
        made = (_bills if stack.kind == "Bill" else _notices)(desk, mail)
        for (_, _, enclosed), (to, title, documents) in zip(mail, made, strict=True):
            first, contents = batch.pages + added + 1, [title]
            for document in documents:
                batch.add(document)
            if enclosed & PACKET:
                contents.append("new-customer packet")
            for index, insert in enumerate(stack.inserts):
                if enclosed & insert_bit(index):
                    after.setdefault(batch.pages, []).append(index)
                    added += insert.pages
                    contents.append(insert.title)
            pages = first, batch.pages + added
            envelopes.append(
                Envelope(stack.path.name, *pages, to.account, to.name, ", ".join(contents))
            )
    content = batch.finish()
    if after:
        from cs_desk.documents.inserts import with_inserts

        content = with_inserts(content, [insert_pdf(desk, i.id) for i in stack.inserts], after)
    stack.path.write_bytes(content)
    return envelopes


def insert_bit(index: int) -> int:
    return PACKET << (index + 1)


Made = Iterator[tuple[Addressee, str, list[Document]]]  # with what the envelope list calls it


def _bills(desk: Desk, mail: Sequence[tuple[int, int, int]]) -> Made:
    papers = as_issued(desk, [key for key, _, _ in mail])
    for key, _, enclosed in mail:
        paper = papers[key]
        if isinstance(paper, CorrectionStatement):
            title, bill = "Correction statement", paper.last_bill
        else:
            title, bill = "Bill", paper.bill
        try:
            documents = [statement_document(paper)]
        except Refusal as refusal:
            raise Refusal(
                f"{title} {paper.number}, of account {paper.addressee.account}, cannot be printed. "
                f"{refusal.message}"
            ) from None
        if enclosed & PACKET:
            documents.append(_packet(desk, paper.addressee, Area(bill.area, bill.incorporated)))
        yield paper.addressee, title, documents


def _packet(desk: Desk, to: Addressee, area: Area) -> Document:
    settings = desk.settings()
    return information_packet(
        settings.letterhead,
        to,
        area=area,
        due_days=settings.due_days,
        prompt_discount=settings.prompt_discount,
    )


def _notices(desk: Desk, mail: Sequence[tuple[int, int, int]]) -> Made:
    found = accounts.load(desk.db, [m[1] for m in mail])
    for (_, key, _), notice in zip(mail, notice_documents(desk, [m[0] for m in mail]), strict=True):
        yield found[key].addressee, "Termination notice", [notice]


def print_stacks(
    desk: Desk, stacks: Iterable[Stack], workers: int, check: Callable[[], object]
) -> Generator[list[Envelope], None, None]:
    """In order. Close it to stop the workers; none is still writing when that returns."""
    if workers <= 1:
        for stack in stacks:
            yield print_stack(desk, stack, check)
        return
    # Spawn is all that Windows has, and a fork would copy the window's threads' locks.
    context = multiprocessing.get_context("spawn")
    stop = context.Event()
    pool = ProcessPoolExecutor(workers, context, _Worker.start, (desk.ticket(), stop))
    under_way: deque[Future[list[Envelope]]] = deque()

    def oldest() -> list[Envelope]:
        check()
        while not wait([under_way[0]], _LOOK_SECONDS).done:
            check()
        return under_way.popleft().result()

    try:
        for stack in stacks:
            under_way.append(pool.submit(_Worker.print, stack))
            if len(under_way) > 2 * workers:
                yield oldest()
        while under_way:
            yield oldest()
    except BrokenExecutor:
        raise Refusal(
            "A printing process was ended, perhaps for lack of memory. No file was written. "
            "Print again."
        ) from None
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


class _Worker:
    """The state of one printing process."""

    ticket: Ticket
    stop: Event
    desk: Desk | None = None

    @classmethod
    def start(cls, ticket: Ticket, stop: Event) -> None:
        cls.ticket, cls.stop = ticket, stop
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is for the parent to act on
        Thread(target=cls._end_with_parent, daemon=True).start()

    @staticmethod
    def _end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    @classmethod
    def print(cls, stack: Stack) -> list[Envelope]:
        cls.desk = cls.desk or cls.ticket.open()
        return print_stack(cls.desk, stack, cls._check)

    @classmethod
    def _check(cls) -> None:
        if cls.stop.is_set():
            raise Refusal("Printing was stopped.")
