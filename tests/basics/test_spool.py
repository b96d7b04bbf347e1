import tracemalloc
from decimal import Decimal

from cs_desk.basics.report import Column, Table
from cs_desk.basics.spool import Spool

COLUMNS = Column("Name"), Column("Amount", "money", summed=True)


def test_many_rows_come_back_in_order_and_are_not_held():
    tracemalloc.start()
    spool = Spool("Rows", *COLUMNS)
    for number in range(20_500):
        spool.add(f"{number:0500}", Decimal("0.01"))
    held, _ = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    table = spool.table()
    assert held < 2_000_000  # of over 10 MB
    assert [int(name) for name, _ in table.rows] == list(range(20_500))
    first, count = table.excerpt(2)
    assert (len(first.rows), count, first.totals) == (2, 20_500, ["Total", 205])


def test_an_excerpt_has_the_totals_of_all_rows():
    first, count = Table(COLUMNS, [("a", 1), ("b", 2)]).excerpt(1)
    assert (list(first.lines()), count) == ([(("a", 1), False), (["Total", 3], True)], 2)
