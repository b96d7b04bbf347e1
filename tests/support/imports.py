"""Small files of invented customers, and importing them."""

import pytest

from cs_desk.desk.importing.importer import ImportOptions, import_file
from tests.support.desks import set_up

ACCOUNTS = """\
account,name,service_address,area,class,meter,dials,start_date,start_read
0010,Ana Peña,12 Sample St,Fort Bend County,residential,12A034567,4,2026-06-05,1200
0011,A&M Supply,14 Sample St,Fort Bend County,commercial,000777,5,2026-06-05,99989
0012,Linh Nguyễn,16 Sample St,Fort Bend County,residential,M3,4,2026-06-05,5000
"""
READS = "account,date,read\n0010,2026-07-05,1245\n0011,2026-07-05,99999\n0012,2026-07-05,5020\n"
PAYMENTS = (
    "account,date,amount,reference\n"
    '0010,2026-07-01,"$1,234.50",0101\n0011,7/2/26,20,102\n0012,7/3/2026,0.05,103'
)


@pytest.fixture
def table_file(tmp_path):
    """`table_file(text)` writes a file and gives its path."""

    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def bring_in(desk, table_file):
    """`bring_in("reads", text, skip_bad_rows=True)`, on a desk that is set up."""
    set_up(desk)
    return lambda kind, content, **options: import_file(
        desk, kind, table_file(content), ImportOptions(**options)
    )


def counts(result):
    return result.imported, result.skipped, result.rejected
