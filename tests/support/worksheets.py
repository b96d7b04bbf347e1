"""Opening and filling worksheets in tests."""

from cs_desk.desk.worksheets.form import TypedSheet


def opened(desk, kind, utility="", **picked):
    return kind(desk, utility, {name: str(value) for name, value in picked.items()})


def typed(rows=None, **values):
    """`typed(company_use=500)`; `rows` has each table's rows as dictionaries."""
    texts = {name.replace("_", "-"): str(value) for name, value in values.items()}
    tables = {
        name: [{column: str(cell) for column, cell in row.items()} for row in listed]
        for name, listed in (rows or {}).items()
    }
    return TypedSheet(texts, tables)


def totals(report, title):
    """The last line of one of a report's tables."""
    (table,) = (table for table in report.tables if table.title == title)
    return list(list(table.lines())[-1][0])
