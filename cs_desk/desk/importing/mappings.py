"""Looking at a file before it is imported, and saving its mapping for next time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from msgspec import Struct, json
from msgspec.structs import replace

from cs_desk.accounts.text import tidy
from cs_desk.basics.errors import Refusal, Refusals, quoted
from cs_desk.basics.names import pick
from cs_desk.desk.desk import Desk
from cs_desk.exchange.imports.fields import ImportKind
from cs_desk.exchange.imports.mapping import Columns, Mapping, headings_for, signature
from cs_desk.exchange.tables.reader import TableFile, open_table
from cs_desk.exchange.tables.rows import Layout
from cs_desk.store import imports


class SavedMapping(Struct, frozen=True):
    name: str
    header: str
    mapping: Mapping


class Preview(Struct, frozen=True):
    """A file's first rows and how its columns would be read."""

    columns: Columns
    saved_as: str  # the saved mapping that its header called up, if any
    description: str
    layout: Layout  # as found
    header_row: int
    length: int  # about how many rows
    sheets: tuple[str, ...]
    first_lines: tuple[str, ...]
    notes: tuple[str, ...]


def preview_file(
    desk: Desk, kind: ImportKind, path: Path, mapping: Mapping | None = None
) -> Preview:
    with open_mapped(desk, kind, path, mapping) as (_, preview):
        return preview


@contextmanager
def open_mapped(
    desk: Desk, kind: ImportKind, path: Path, mapping: Mapping | None
) -> Iterator[tuple[TableFile, Preview]]:
    """With no mapping given, one saved from a file with the same header is used."""
    given = mapping or Mapping()
    with open_table(path, headings_for(kind, given), given.layout) as table:
        match = None if mapping else _for_header(desk, kind, table)
        if not match:
            yield table, _preview(kind, table, given, "")
            return
    with open_table(path, headings_for(kind, match.mapping), match.mapping.layout) as table:
        yield table, _preview(kind, table, match.mapping, match.name)


def saved_mappings(desk: Desk, kind: ImportKind) -> list[SavedMapping]:
    return [
        SavedMapping(name, header, json.decode(text, type=Mapping))
        for name, header, text in imports.mappings(desk.db, kind)
    ]


def saved_mapping(desk: Desk, kind: ImportKind, name: str) -> SavedMapping:
    by_name = {saved.name: saved for saved in saved_mappings(desk, kind)}
    return by_name[pick(f"mapping of {kind}", name, by_name, "mapping")]


def check_savable(name: str, preview: Preview) -> str:
    """Gives the name as it would be kept."""
    if preview.columns.doubts:
        raise Refusals(preview.columns.doubts)
    if preview.layout.spans and not (preview.header_row or preview.columns.mapping.layout.spans):
        raise Refusal(
            "The columns were found from this file's blanks, which may fall elsewhere in the next. "
            "Give the fixed-width positions from the vendor's layout, then save the mapping.",
            "positions",
        )
    return tidy(name, "name", 60, required="a name for the mapping, such as the vendor's")


def save_mapping(desk: Desk, name: str, preview: Preview) -> str:
    """Keep the preview's mapping, in place of any of the same name."""
    name, columns = check_savable(name, preview), preview.columns
    mapping = columns.settled()
    if len(preview.sheets) == 1:  # a lone sheet is often named for its month
        mapping = replace(mapping, layout=replace(mapping.layout, sheet=""))
    with desk.action("import mapping saved") as act:
        text = json.encode(mapping).decode()
        imports.save_mapping(desk.db, columns.kind, name, signature(columns.headings), text)
        act.detail = f"{name}, for {columns.kind}"
    return name


def forget_mapping(desk: Desk, kind: ImportKind, name: str) -> None:
    with desk.action("import mapping removed") as act:
        name = saved_mapping(desk, kind, name).name
        imports.delete_mapping(desk.db, kind, name)
        act.detail = f"{name}, for {kind}"


def _for_header(desk: Desk, kind: ImportKind, table: TableFile) -> SavedMapping | None:
    """A file with no header says too little to be matched safely."""
    headers = {signature(row.cells) for row in table.head} - {""}
    return next((saved for saved in saved_mappings(desk, kind) if saved.header in headers), None)


def _preview(kind: ImportKind, table: TableFile, mapping: Mapping, saved_as: str) -> Preview:
    columns = Columns(kind, table, mapping)
    notes = list(table.notes)
    if saved_as:
        notes.append(f"The saved mapping {quoted(saved_as, 60)} fits this header and is used.")
    header = table.header.number if table.header else 0
    if above := [row for row in table.head if row.number < header]:
        rows = "One row is" if len(above) == 1 else f"{len(above)} rows are"
        notes.append(f"{rows} left out above the header in row {header}.")
    if left_out := columns.left_out():
        more = f" and {len(left_out) - 12} more" if len(left_out) > 12 else ""
        notes.append(f"Columns left out: {', '.join(left_out[:12])}{more}.")
    return Preview(
        columns=columns,
        saved_as=saved_as,
        description=table.description,
        layout=table.layout,
        header_row=header,
        length=table.length(),
        sheets=table.sheets,
        first_lines=tuple(table.first_lines),
        notes=tuple(notes),
    )
