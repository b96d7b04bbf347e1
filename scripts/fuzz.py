"""Feed damaged input to every reader, and report whatever does not end in a result or a refusal.

    python scripts/fuzz.py --seconds 60 --seed 1

A case that crashes, or passes the time or memory cap, is saved. The same seed gives the same cases.
"""

import argparse
import random
import re
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from io import BytesIO
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter

from cs_desk.basics import typed
from cs_desk.basics.dates import Month
from cs_desk.basics.errors import Refusal
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.billing.bill import BillRequest, ChargeRequest, MeterSpan
from cs_desk.billing.explain import explain
from cs_desk.billing.figure_grid import Slot
from cs_desk.billing.pricing import Pricer
from cs_desk.desk.importing.importer import ImportOptions, import_file
from cs_desk.desk.opening import open_desk
from cs_desk.desk.rates import monthly_figures
from cs_desk.desk.settings import Settings, save_settings
from cs_desk.desk.worksheets.files import as_report, pasted_rows, read_rows
from cs_desk.desk.worksheets.form import TypedSheet
from cs_desk.desk.worksheets.gas_review import RecoverySheet, ReviewSheet
from cs_desk.desk.worksheets.shortfall import ShortfallSheet
from cs_desk.desk.worksheets.weather_season import SeasonSheet
from cs_desk.documents.bill.layout import bill_pdf
from cs_desk.documents.kit.writer import pdf
from cs_desk.documents.letters.rate_schedule import rate_schedule
from cs_desk.documents.statement import Statement
from cs_desk.exchange.tables.cells import Cells, Notation
from cs_desk.exchange.temperatures import read_normals, read_temperatures
from cs_desk.exchange.writing import save_report
from cs_desk.tariffs.codec import from_json, to_json
from cs_desk.tariffs.figures import FigureBook, figure_kinds, filed_figures
from cs_desk.tariffs.price_list import price_list
from cs_desk.tariffs.reader import parse_tariff, read_tariff, shipped_files
from cs_desk.tariffs.slips import tariff_doubts
from cs_desk.tariffs.writer import tariff_toml

# The customers are invented.
TABLES = {
    "accounts": "account,name,service_address,area,class,meter,dials,start_date,start_read,"
    "balance,deposit,deposit_date,use_1,use 2026-05,multiplier\n"
    "0010,Ana Peña,12 Sample St,Fort Bend County,residential,12A0,4,2026-06-05,1200,,,,,,\n"
    "0011,A&M,14 Sample St,Fort Bend County,commercial,7,5,6/5/26,9,12.50,75,1/5/26,20,31,1.02\n",
    "reads": "account,meter,date,read,kind\n0010,12A0,2026-07-05,1245,\n0010,,7/6/26,44,estimate\n",
    "payments": "account,date,amount,reference,method\n0010,7/1/26,$34.50,101,check\n",
}
WEATHER = [
    "STATION,DATE,TMAX,TMIN\nUSW00000001,2022-12-22,75,19\nUSW00000001,2022-12-23,31,15\n",
    "date,high (C),low (C)\n12/22/22,15.5,-7\n12/23/22,-0.5,-9.4\n",
    "USW00000001,20221222,TMAX,156,,,W\nUSW00000001,20221222,TMIN,-72,,,W\n",
]
NORMALS = "DATE,DLY-HTDD-NORMAL\n01-01,13.2\n02-29,8\n07-01,-7777\n"
PASTED = ["0.61\t0.62\n\t0.11", "Jul-26\t0.61\nAugust 2026\t0.62", "2026-07\t8/1/26\n0.61\t$0.60"]
REVIEWED = {
    "purchased": "100000",
    "cost": "500000",
    "billed": "92500",
    "company-use": "500",
    "revenue": "466000",
}
SEASON = "".join(f"{Month(2025, 10).plus(n)},South,1,9,500,30,-20\n" for n in range(7))
# A worksheet's table: the worksheet, its boxes, and the table's rows.
GRIDS = {
    "purchases": (ReviewSheet, REVIEWED, "Month,Supplier,Mcf,Cost\nJul-25,A&M,100,$500.00\n"),
    "sales": (ReviewSheet, REVIEWED, "month,class,volume,revenue\n8/1/25,Residential,90,450\n"),
    "months": (
        RecoverySheet,
        {"imbalance": "24000"},
        "month,estimated,billed,rate\n2026-09,8000,7600,0.025\n2026-10,9000,,\n",
    ),
    "cycles": (SeasonSheet, {}, f"month,zone,cycle,bills,volume,due,billed\n{SEASON}"),
    "deliveries": (
        ShortfallSheet,
        {"shortfall": "130"},
        "customer,priority,scheduled\nHomes,A,500\nLaundry,D,200\nKiln,interruptible,80\n",
    ),
}
# What the shipped tariffs leave out: blocks, seasons, a minimum, proration and fixed taxes.
WRITTEN = b"""format = 1
utility = "example"
name = "Example Gas"
source = "RRC tariff 00000"
effective = 2026-01-01
unit = "Ccf"
version_by = "days"
areas = [{ name = "Sampleton", incorporated = true }]
riders = [
  { key = "gas-cost", title = "Gas cost" },
  { key = "storm", title = "Storm", rate = "0.01", months = [1, 2], full_cycle = true },
  { key = "fee", title = "Fee", rate = "1.00", per = "bill", until = 2026-06-30 },
]
taxes = [{ key = "city", title = "City", rate = "5%", base = ["charges"], excludes = ["storm"] }]
[[schedules]]
code = "R"
title = "Residential"
customer_charge = "10.00"
minimum_bill = "15.00"
blocks = [{ up_to = "50", unit_price = "0.50" }, { unit_price = "0.40" }]
seasons = [{ months = [1, 7], customer_charge = "8.00", unit_price = "0.30" }]
"""
FIGURES = ["0", "1", "-1", "12", "0.005", "-0.5", "999999999", "0.00000001", "1e3", "1E-7", "100"]
TYPED = ["7/5/23", "2023-07-05", "$1,200.50", "(0.0393)", "5%", "5:30 pm", "5-Jul-26", "46208"]
PIECES = [
    *"\"',;\t|\n\r\0 -+.$%()=#/:[]{}<>&\\²٣\xa0\ufeff",
    *["0", "-1", "1e999", "nan", "inf", "9" * 30, "9" * 5000, "0001-01-01", "9999-12-31"],
    *["1900-01-01", "2199-12-31", "sep=", "true", '""', "[[", "x" * 70_000, "0.00000000001", ""],
]
PARSERS = [
    *(getattr(typed, name) for name in dir(typed) if name.startswith("parse_")),
    *(
        getattr(Cells(notation), name)
        for notation in (Notation(), Notation("dmy", "comma"), Notation("ymd", "cents"))
        for name in ("day", "number", "amount")
    ),
]


class TooSlow(BaseException):
    pass


def damage(content, rng):
    for _ in range(rng.choice((1, 1, 2, 4))):
        at = rng.randrange(len(content) + 1)
        piece = rng.choice(PIECES).encode()
        words = list(re.finditer(rb"[\w.$/-]+", content[at : at + 200]))
        way = rng.randrange(8)
        if way < 4 and words:
            word = rng.choice(words)
            content = content[: at + word.start()] + piece + content[at + word.end() :]
        elif way < 6:
            content = content[:at] + piece + content[at + rng.randrange(3) :]
        elif way == 6:
            content = content[:at] + rng.randbytes(2) + content[at + 2 :]
        else:
            content = content[:at] + content[rng.randrange(len(content) + 1) :]
    return content


def workbook_parts(text, mixed_row=True):
    file = BytesIO()
    with xlsxwriter.Workbook(file, {"default_date_format": "m/d/yy"}) as book:
        book.set_properties({"created": date(2026, 1, 1)})
        sheet = book.add_worksheet()
        for at, line in enumerate(text.splitlines()):
            sheet.write_row(at, 0, line.split(","))
        if mixed_row:
            sheet.write_row(at + 1, 0, [10, date(2026, 7, 5), 12.5, True, "=1+1"])
    with ZipFile(file) as book:
        return {name: book.read(name) for name in book.namelist() if "theme" not in name}


def damaged_workbook(parts, rng):
    victim = rng.choice([*parts, *["xl/worksheets/sheet1.xml"] * 6, None, None])
    file = BytesIO()
    with ZipFile(file, "w", ZIP_DEFLATED) as book:
        for name, content in parts.items():
            with book.open(name, "w") as part:
                part.write(damage(content, rng) if name == victim else content)
    return file.getvalue() if victim else damage(file.getvalue(), rng)


def damaged_text(text, rng):
    if rng.random() < 0.2:
        text = "\n".join("".join(c.ljust(18) for c in r.split(",")) for r in text.splitlines())
    text = text.replace(",", rng.choice(",,;\t"))
    return damage(text.encode(rng.choice(["utf-8"] * 6 + ["utf-16", "cp1252"])), rng)


def changed_figure(content, rng):
    """Most damage leaves a file that is not TOML. This leaves one that may pass the checks."""
    for _ in range(rng.choice((1, 2, 4))):
        number = rng.choice(list(re.finditer(rb'(?<=[" \[])[\d.]+(?=["%,\]\n])', content)))
        new = rng.choice(FIGURES).encode()
        content = content[: number.start()] + new + content[number.end() :]
    return content


def try_tariff(path):
    """A tariff that passes the checks must also be kept, exported, browsed, priced and printed."""
    tariff = read_tariff(path)
    rng = random.Random(path.read_bytes())
    pricer = Pricer(tariff, FigureBook(filed_figures(tariff)))
    try:
        assert from_json(to_json(tariff)) == tariff == parse_tariff(tariff_toml(tariff))
    except Refusal as refusal:
        raise AssertionError("its own export was refused") from refusal
    tariff_doubts(tariff)
    book, schedule = pricer.book, rng.choice(tariff.schedules)
    area = rng.choice(sorted(book.area_names(schedule)))
    where = area, rng.choice(schedule.classes or book.classes)
    price_list(book, *where)
    end = book.first_day(schedule) + timedelta(rng.choice((0, 30, 200)))
    to = Addressee(language=rng.choice(("en", "es")))
    pdf(rate_schedule(Letterhead(), to, book, *where, end, pricer.figures))
    start, use = end - timedelta(30), Decimal(rng.choice((0, 45, 150, 99_999)))
    menu = pricer.charge_menu(*where, end)
    keys = rng.sample(sorted(menu.charges), min(2, len(menu.charges)))
    request = BillRequest(
        area=area,
        customer_class=where[1],
        meters=(MeterSpan(start, end, Decimal(0), use),),
        issued=end,
        factors={need.key: Decimal("0.05") for need in pricer.needs(*where, start, end, end)},
        charges=tuple(
            ChargeRequest(key, {each.name: "50" for each in menu.details(key) if each.required})
            for key in keys
        ),
    )
    bill = pricer.price(request)
    explain(bill)
    try:
        bill_pdf(Statement(bill, addressee=to))
    except Refusal as refusal:
        raise AssertionError("a bill that was priced did not print") from refusal


def try_pasted(desk, path):
    slots = [Slot(kind) for kind in figure_kinds(desk.tariff()).values()]
    months = [Month(2026, number) for number in range(1, 13)]
    text = path.read_bytes().decode(errors="replace")
    cells = monthly_figures.pasted_cells(text, slots, months, 0, 0)
    monthly_figures.read_cells(desk, desk.tariff().utility, cells)


def try_grid(sheet, name, pasted, path):
    """Rows that are read must also be worked and saved."""
    grid = next(grid for grid in sheet.grids if grid.name == name)
    if pasted:
        rows = pasted_rows(grid, path.read_bytes().decode(errors="replace"), 0)
    else:
        rows = read_rows(grid, path)
    typed = TypedSheet(GRIDS[name][1], {name: rows})
    sheet.suggestions(typed)
    save_report(as_report(sheet, sheet.work(typed)), path.with_name("worksheet.csv"))


def try_import(desk, kind, path):
    result = import_file(desk, kind, path, ImportOptions(dry_run=True))
    save_report(result.problems.to_fix(), path.with_name("problems.csv"))


def try_typed(path):
    text = path.read_bytes().decode(errors="replace")
    for parse in PARSERS:
        with suppress(Refusal):
            parse(text)


def targets(desk):
    """Each name, with how to make a case and how to run it."""
    tariffs = [path.read_bytes() for path in shipped_files()] + [WRITTEN] * 2
    found = {
        "tariff": (lambda rng: damage(rng.choice(tariffs), rng), try_tariff),
        "tariff-figures": (lambda rng: changed_figure(rng.choice(tariffs), rng), try_tariff),
        "temperatures": (lambda rng: damaged_text(rng.choice(WEATHER), rng), read_temperatures),
        "temperatures-xlsx": (
            partial(damaged_workbook, workbook_parts(WEATHER[1], mixed_row=False)),
            read_temperatures,
        ),
        "normals": (partial(damaged_text, NORMALS), read_normals),
        "pasted": (lambda rng: damage(rng.choice(PASTED).encode(), rng), partial(try_pasted, desk)),
        "typed": (lambda rng: damage(rng.choice(TYPED).encode(), rng), try_typed),
    }
    for kind, text in TABLES.items():
        run = partial(try_import, desk, kind)
        found[f"{kind}-text"] = partial(damaged_text, text), run
        found[f"{kind}-xlsx"] = partial(damaged_workbook, workbook_parts(text)), run
    for name, (kind, _, text) in GRIDS.items():
        run = partial(try_grid, kind(desk, "", {"year": "2026"}), name)
        copied = text.replace(",", "\t").encode()
        book = workbook_parts(text, mixed_row=False)
        found[f"grid-{name}-pasted"] = partial(damage, copied), partial(run, True)
        found[f"grid-{name}-text"] = partial(damaged_text, text), partial(run, False)
        found[f"grid-{name}-xlsx"] = partial(damaged_workbook, book), partial(run, False)
    return found


def set_caps(megabytes):
    """Gives a function that sets the alarm. Windows has neither cap."""
    if sys.platform == "win32":
        return lambda _: None
    import resource

    def ring(*_):
        raise TooSlow

    with suppress(ValueError):  # macOS does not cap address space
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20, megabytes << 20))
    signal.signal(signal.SIGPROF, ring)
    return partial(signal.setitimer, signal.ITIMER_PROF)


def fuzz(desk, path, options):
    chosen = {name: pair for name, pair in targets(desk).items() if options.only in name}
    alarm = set_caps(options.megabytes)
    tally, results, faults = Counter(), Counter(), set()
    deadline = time.monotonic() + options.seconds
    while chosen and time.monotonic() < deadline:
        for name, (make, run) in chosen.items():
            case = f"{name}-{options.seed}-{tally[name]}"
            tally[name] += 1
            path.write_bytes(make(random.Random(case)))
            try:
                alarm(options.case_seconds)
                with suppress(Refusal):
                    run(path)
                    results[name] += 1
            except (Exception, TooSlow) as error:
                frame = traceback.extract_tb(error.__traceback__)[-1]
                if (frame.filename, frame.lineno) not in faults:
                    faults.add((frame.filename, frame.lineno))
                    options.keep.mkdir(exist_ok=True)
                    (options.keep / case).write_bytes(path.read_bytes())
                    print(f"{options.keep / case}:", traceback.format_exc(limit=-3)[-1500:])
            finally:
                alarm(0)
    for name, count in tally.items():
        print(f"{name:22} {count:7,} cases, {results[name]:7,} ended in a result")
    print(f"{tally.total():,} cases on {len(tally)} readers, {len(faults)} faults")
    return bool(faults)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", default="1")
    parser.add_argument("--only", default="", help="part of a reader's name, such as xlsx")
    parser.add_argument("--case-seconds", type=float, default=2, help="processor time for a case")
    parser.add_argument("--megabytes", type=int, default=500, help="memory for the whole run")
    parser.add_argument("--keep", type=Path, default=Path("fuzz-faults"), help="where faults go")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, open_desk(Path(folder, "desk.db")) as desk:
        save_settings(desk, Settings(utility="sienergy"), desk.settings())
        path = Path(folder, "case")
        path.write_text("\n".join(TABLES["accounts"].splitlines()[:2]), encoding="utf-8")
        assert import_file(desk, "accounts", path).imported == 1
        return fuzz(desk, path, options)


if __name__ == "__main__":
    sys.exit(main())
