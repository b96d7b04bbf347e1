"""The one importer. It reads a file in batches, inside one transaction."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

from msgspec import Struct
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal, Refusals
from cs_desk.basics.language import counted
from cs_desk.basics.progress import Progress
from cs_desk.desk.desk import Desk
from cs_desk.desk.importing.accounts import AccountLoader
from cs_desk.desk.importing.loading import Loader, Recorder, Rejected
from cs_desk.desk.importing.mappings import open_mapped
from cs_desk.desk.importing.payments import PaymentLoader
from cs_desk.desk.importing.reads import Choice, ReadLoader
from cs_desk.exchange.imports.fields import ImportKind
from cs_desk.exchange.imports.mapping import Columns, Mapping
from cs_desk.exchange.imports.problems import ImportConflict, ProblemList
from cs_desk.exchange.imports.records import ImportRecords
from cs_desk.exchange.tables.cells import Cells
from cs_desk.exchange.tables.reader import TableFile
from cs_desk.store import import_history
from cs_desk.store.import_history import PastImport


class ImportOptions(Struct, frozen=True, kw_only=True):
    mapping: Mapping | None = None
    skip_bad_rows: bool = False
    dry_run: bool = False
    # A read that differs from the one on file is a bad row unless one of these settles it.
    conflicts: Choice | None = None
    choices: dict[ImportConflict, Choice] = {}
    checked: "ImportResult | None" = None  # what the clerk was shown: the file must be the same


class ImportResult(Struct, frozen=True):
    kind: ImportKind
    applied: bool  # False if bad rows or a dry run left everything as it was
    ready: int  # the good rows that were new
    skipped: int  # duplicates, and reads passed over for the one on file
    replaced: int  # of `ready`, the reads that took the place of one on file
    problems: ProblemList
    notes: tuple[str, ...]
    version: tuple[int, int] = (0, 0)  # the file's size and time
    number: int | None = None  # by which it can be taken back, if anything was imported

    @property
    def imported(self) -> int:
        return self.ready if self.applied else 0

    @property
    def rejected(self) -> int:
        return self.problems.rows

    @property
    def summary(self) -> str:
        rows = counted(self.ready, self.kind.removesuffix("s"))
        if not self.ready:
            parts = ["Nothing can be imported." if self.rejected else "Nothing is new."]
        elif self.applied:
            parts = [f"Imported {rows}."]
        else:
            parts = [f"{rows} {'is' if self.ready == 1 else 'are'} ready, and not yet imported."]
        if self.replaced:
            parts.append(f"Of those, {self.replaced:,} in place of a read on file.")
        if self.skipped:
            parts.append(f"{self.skipped:,} skipped as already on file.")
        if self.rejected:
            parts.append(f"{counted(self.rejected, 'row')} rejected.")
        return " ".join(parts)


class _Undo(Exception):
    """Leaves the transaction, rolling it back."""


def import_file(
    desk: Desk,
    kind: ImportKind,
    path: Path,
    options: ImportOptions | None = None,
    progress: Progress | None = None,
) -> ImportResult:
    """All of the file goes in or none of it, unless bad rows are to be skipped.

    A fault of the whole file is raised. Faults of rows are all in the result.
    """
    options = options or ImportOptions()
    desk.require("clerk", f"import {kind}")
    with open_mapped(desk, kind, path, options.mapping) as (table, preview):
        columns = preview.columns
        if columns.doubts:
            raise Refusals(columns.doubts)
        status = path.stat()
        version = status.st_size, status.st_mtime_ns
        if options.checked and options.checked.version != version:
            raise Refusal("The file has changed since it was checked. Check it again.")
        cells = Cells(columns.mapping.notation, table.layout.delimiter == ";")
        again = True
        while again:
            with suppress(_Undo), desk.action(f"import {kind}") as act:
                desk.db.lock_name("import")
                recorder = Recorder(desk)
                loader = _loader(desk, recorder, columns, options)
                result = _load(loader, table, columns, cells, options, progress)
                again = cells.misread()
                if again or not result.applied:
                    raise _Undo
                if result.imported:
                    name = "".join(filter(str.isprintable, path.name))
                    act.detail = f"{name}: {result.summary}"
                    result = replace(result, number=recorder.number)
                    made = PastImport(
                        number=recorder.number,
                        kind=kind,
                        file=name,
                        rows=result.imported,
                        clerk=desk.clerk,
                        at=desk.now(),
                    )
                    import_history.add(desk.db, made)
                else:
                    act.skip()
    return replace(result, version=version)


def _load(
    loader: Loader,
    table: TableFile,
    columns: Columns,
    cells: Cells,
    options: ImportOptions,
    progress: Progress | None,
) -> ImportResult:
    records = ImportRecords(table, columns, cells)
    problems = ProblemList(records.headings_to_fix())
    counts: Counter[str] = Counter()
    for batch in records.batches():
        good = [record for record in batch if not record.problems]
        unread = [record for record in batch if record.problems]
        bad = list(map(records.reject, unread, loader.inspect(unread)))
        for record, outcome in zip(good, loader.load(good), strict=True):
            if isinstance(outcome, Rejected):
                bad.append(records.reject(record, outcome.refusals, outcome.conflict))
            else:
                counts[outcome] += 1
        problems.add(bad)
        if progress:
            done = counts.total() + problems.rows
            doing = "Checking row" if options.dry_run else "Importing row"
            progress(done, max(done, table.length()), doing)
    notes = (*loader.notes(), *cells.notes())
    notes += tuple(f"Row {row} is a row of totals, and is left out." for row in records.totals_rows)
    if counts["kept"]:
        notes += (f"Reads on file kept where the file differs: {counts['kept']:,}.",)
    if not counts and not problems.rows:
        notes += ("The file has no rows below its header.",)
    return ImportResult(
        columns.kind,
        applied=not options.dry_run and (options.skip_bad_rows or not problems.rows),
        ready=counts["added"] + counts["replaced"],
        skipped=counts["duplicate"] + counts["kept"],
        replaced=counts["replaced"],
        problems=problems,
        notes=notes,
    )


def _loader(desk: Desk, recorder: Recorder, columns: Columns, options: ImportOptions) -> Loader:
    if columns.kind == "accounts":
        return AccountLoader(desk, recorder, [field.key for field in columns.found])
    if columns.kind == "reads":
        return ReadLoader(desk, recorder, options.conflicts, options.choices)
    return PaymentLoader(desk, recorder)
