"""What a script sees of today's commands and files."""

import csv
import json
from pathlib import Path

import click

from cs_desk.billing.worksheets.annual_review import review_months
from cs_desk.desk.actions.api import Books
from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.opening import open_desk
from cs_desk.exchange.imports.fields import FIELDS
from scripts.command_reference import walk
from tests.released.pins import FOLDER, LAST_DAY, command, kept_copy, shape, working_on

HOME = "--utility sienergy --area 'Fort Bend County' --class residential"
QUOTE = f"quote {HOME} --start-read 1200 --end-read 1245"
CYCLE = "--month 2026-01 --zone South --normal 366 --actual 300 --customers 1000 --volume 70000"
SEASON = " ".join(
    f"--cycles {month},South,,1000,70000,200,100"
    for month in ("2025-10", "2025-11", "2025-12", "2026-01", "2026-02", "2026-03", "2026-04")
)
HEAT_LOAD = " ".join(
    f"--sales {month},900,284,40,0,1020,322"
    for month in ("2022-10", "2022-11", "2022-12", "2023-01", "2023-02", "2023-03", "2023-04")
)
YEAR = " ".join(
    f"--purchases {month},Supplier,,,10,45 --sales {month},residential,10,40"
    for month in review_months(2024)
)
FILES = {
    "days.csv": "date,high f,low f\n2026-02-01,30,20\n2026-02-02,60,51\n2026-02-04,70,50\n",
    "normals.csv": "date,normal\n2026-02-01,14.2\n",
    "reads.csv": "account,date,read\n0010,2026-10-05,1375\n0011,2026-10-05,1300\n",
    "payments.csv": "account,date,amount,reference\n0010,2026-10-06,5,A\n9999,2026-10-06,5,B\n",
}
# In order, on a copy of the first kept database.
LINES = [
    f"{QUOTE} --from 2026-06-05 --to 2026-07-05 --issued 2026-07-07 --charge connect",
    f"calc deposit {HOME} --on 2026-07-01 --annual-billings 900",
    f"calc added-deposit heavy-use {HOME} --on 2026-07-01 --held 75 --estimated 450 --actual 900",
    "calc refund --amount 150 --paid-on 2025-10-01 --refund-on 2026-10-01 --rate 2025=4%",
    "calc delay --issued 2023-07-07 --age 60",
    "calc plan --balance 412.37 --installments 4 --first-due 2026-10-31 --down 50 --penalty",
    "calc disconnect --due 2026-11-16 --notice-mailed 2026-11-17 --on 2026-12-08 "
    "--yesterday-high 60 --forecast-high 60",
    "calc dispute --issued 2023-07-07 --raised 2023-07-12 --billed 240 --average-bill 76.02",
    "calc estimate --from 2026-11-05 --to 2026-12-05 --last-actual 2026-10-05 --like 62/31 "
    "--start-read 1200",
    f"calc meter-test {HOME} --tested-on 2023-07-10 --error 4% --bill 2023-06-05 2023-07-05 52",
    "calc stopped-meter --stopped-on 2026-05-01 --found-on 2026-10-01 --like 60/30",
    f"calc refusal {HOME} --ground debt",
    "calc new-service --qualified 2026-11-20",
    "calc gas-cost --utility enertex --month 2026-07 --cost 5.00 --purchased 100000 --sold 93000",
    "calc gas-cost --month 2026-10 --cost 5",
    "calc gas-review --year 2026 --keep",
    "calc gas-review --year 2025 --purchased 100 --keep",
    "calc gas-recovery --year 2026 --keep",
    f"calc weather {CYCLE}",
    f"calc weather-season --year 2026 --zone South {SEASON} --keep",
    "calc shortfall --shortfall 130 --deliveries Homes,A,500 --deliveries Kiln,F,200",
    "calc degree-days days.csv --to 2026-02-02",
    "temperatures import days.csv --zone South",
    "temperatures normals normals.csv --zone South",
    "init --hours '8 to 5'",
    "factor set franchise 4% --month 2027-01 --area 'Sugar Land'",
    "factor withdraw franchise --month 2027-01 --area 'Sugar Land'",
    "factor list --history",
    "tariff list",
    f"tariff import '{(FOLDER / 'format-1.toml').as_posix()}' --checked",
    "account 0012",
    "actions 0012",
    "do read 0012 --read 9000 --accept --preview",
    "do pay 0012 --amount 5 --method check --preview",
    "do note 0012 --text Called --token once",
    "approvals",
    "approve 1 --preview",
    "decline 1 --reason No",
    "weather 'Fort Bend' --yesterday-high 90 --forecast-high 91",
    "import reads reads.csv",
    "import payments payments.csv --skip-bad-rows",
    "imports",
    "undo-import 2 --reason Wrong --preview",
    "run --month 2026-10",
    "exceptions --month 2026-10",
    "exceptions --month 2026-10 --account 0011 --read 1380",
    "run --month 2026-10 --post",
    "runs",
    "insert list",
    "print --month 2026-10 --out bills",
    "notices",
    "notices --send --out notices",
    "reverse-run 5 --reason Wrong",
    *(f"report {name} --month 2026-07" for name in ("register", "revenue", "taxes", "journal")),
    "report adjustments --month 2026-07",
    *(f"report {name} --on 2026-07-07" for name in ("aged", "deposits", "cash")),
    f"calc gas-review --year 2024 {YEAR} --company-use 0 --keep",
    "regulator-report gas-cost-annual --year 2024",
    "regulator-report interruptions",
    "regulator-report pipeline-fee --year 2026 --paid 6",
    "regulator-report rate-relief --month 2026-07",
    "regulator-report surcharge --rider uri-2025 --balance 900000 --earlier 0",
    "regulator-report weather-annual --year 2026 --zone South",
    f"calc weather-sales --year 2023 {HEAT_LOAD} --to-collect 0 --keep",
    "regulator-report weather-collections --year 2023",
    "regulator-report weather-monthly --month 2026-01",
    "report upgrade",
    "close-month 2026-07",
    "export exported",
    "check",
    "backup copy.db",
    "restore copy.db",
    "move moved.db",
    "menu-entry",
    "menu-entry --remove",
]
# Keyed by internal tables, or by what was found.
_NOT_FIELDS = ("rows.", "held_by_kind.", "actions[].inputs[].choices.")


def commands():
    return {ctx.command_path.removeprefix("cs-desk").strip(): ctx.command for ctx in walk()}


def usage():
    """By command: what each flag and argument takes, its choices, and what must be given."""
    return {name: _usage(each) for name, each in commands().items()}


def _usage(each):
    takes, required, position = [], [], 0
    for param in each.params:
        names = [*param.opts, *param.secondary_opts]
        if isinstance(param, click.Argument):
            names = [f"argument {(position := position + 1)}"]
        values = 0 if getattr(param, "is_flag", False) else param.nargs
        for name in names:
            takes.append(f"{name} takes {values}")
            takes += [f"{name} repeats"] * param.multiple
            takes += [f"{name} = {choice}" for choice in getattr(param.type, "choices", ())]
        required += names[:1] * param.required
    return {"takes": takes, "required": required}


def answering(name):
    """Every action answers with the same fields, which are pinned once."""
    return "do" if name.startswith("do ") else name


def fields_of(answer):
    return sorted(path for path in shape(answer) if path and not path.startswith(_NOT_FIELDS))


def answers_and_files(folder):
    """Runs every line. Gives each command's JSON fields, and the columns of each file."""
    names, answers = sorted(commands(), key=len, reverse=True), {}
    with working_on(kept_copy(folder, 1), StoppedClock(LAST_DAY)):
        for name, text in FILES.items():
            Path(name).write_text(text, encoding="utf-8")
        _ask_for_a_credit()
        for line in LINES:
            name = answering(next(name for name in names if f"{line} ".startswith(f"{name} ")))
            fields = fields_of(json.loads(command(f"{line} --json")))
            answers[name] = sorted({*answers.get(name, ()), *fields})
    exported = {path.name: _columns(path) for path in sorted((folder / "exported").iterdir())}
    imported = {kind: [field.key for field in fields] for kind, fields in FIELDS.items()}
    return answers, {"export": exported, "import": imported}


def _ask_for_a_credit():
    """On a single file every command is a supervisor's, so none of them could."""
    command("init --credit-limit 10")
    with open_desk(clock=StoppedClock(LAST_DAY)) as desk:
        desk.role = "clerk"
        Books(desk).do("adjust", "0012", amount="-20", reason="Goodwill")


def _columns(path):
    if path.suffix == ".json":
        return fields_of(json.loads(path.read_bytes()))
    if path.suffix != ".csv":
        return []
    with path.open(encoding="utf-8-sig", newline="") as file:
        return next(csv.reader(file))
