"""Workbooks as other programs write them, for the table reader."""

from zipfile import ZIP_DEFLATED, ZipFile

import openpyxl
import xlsxwriter


def workbook(path, formats=None, **sheets):
    """`workbook(path, Reads=[rows])`. `formats` gives cells' number formats, by address."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
        for address, pattern in (formats or {}).items():
            sheet[address].number_format = pattern
    book.save(path)
    return path


def shared_text_workbook(path, rows, **options):
    """With its text in one shared table, as Excel keeps it."""
    with xlsxwriter.Workbook(path, {"default_date_format": "m/d/yy", **options}) as book:
        sheet = book.add_worksheet()
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    return path


def with_sheet_xml(path, xml):
    """A workbook whose only sheet is exactly this."""
    with ZipFile(shared_text_workbook(path, [["a"]])) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    parts["xl/worksheets/sheet1.xml"] = xml
    with ZipFile(path, "w", ZIP_DEFLATED) as target:
        for name, content in parts.items():
            target.writestr(name, content)
    return path
