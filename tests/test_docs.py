"""The manual against the program."""

import re
import shlex
from decimal import Decimal
from pathlib import Path

import click
import pytest

import cs_desk
from scripts.command_reference import PAGE, reference, walk
from tests.support.ledger import open_account, set_up_books

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"(?ms)^```(\w*)\n(.*?)^```")


def read(page):
    return page.read_text(encoding="utf-8")


def blocks(name, language):
    return [code for kind, code in FENCED.findall(read(ROOT / "docs" / name)) if kind == language]


def examples(command):
    text = re.sub(r"\\\n", " ", command.help)
    return [shlex.split(line)[1:] for line in re.findall(r"(?m)^\s*(cs-desk [a-z-].*)$", text)]


def anchors(page):
    headings = re.findall(r"(?m)^#+ (.*)$", FENCED.sub("", read(page)))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_the_command_reference_is_up_to_date():
    assert read(PAGE) == reference(), "Run scripts/command_reference.py."


def test_every_command_and_flag_has_help():
    for ctx in walk():
        assert ctx.command.help, ctx.command_path
        for param in ctx.command.params:
            assert isinstance(param, click.Argument) or param.help, (ctx.command_path, param.name)


def test_every_command_has_an_example_that_it_accepts():
    for ctx in walk():
        if isinstance(ctx.command, click.Group):
            continue
        path = ctx.command_path.split()[1:]
        given = [words[2:] if words[0] == "--db" else words for words in examples(ctx.command)]
        own = [words[len(path) :] for words in given if words[: len(path)] == path]
        assert own, ctx.command_path
        for words in own:
            ctx.command.make_context(path[-1], words)


def test_the_python_examples_run(sqlite_desk):
    quoting, acting = blocks("python-api.md", "python")
    exec(quoting, names := {})
    assert names["pdf"].startswith(b"%PDF")
    open_account(set_up_books(sqlite_desk))
    exec(acting, names := {})
    assert names["done"].notes[0] == "Used in 30 days: 45 Ccf"


def test_the_example_of_an_action_is_the_real_one():
    [code] = [code for code in blocks("architecture.md", "python") if "@account_action" in code]
    assert code in read(ROOT / "cs_desk" / "desk" / "meters" / "reads.py")


def test_the_tariff_example_prices_a_bill(tmp_path):
    [text] = blocks("tariff-format.md", "toml")
    (file := tmp_path / "sampleton.toml").write_text(text, encoding="utf-8")
    quote = cs_desk.quote(
        tariff=file,
        area="Sampleton",
        customer_class="residential",
        start="2026-06-05",
        end="2026-07-05",
        start_read=0,
        end_read=80,
        factors={"gas-cost": "0.50"},
    )
    assert quote.total == Decimal("105.00")  # 18 + 50 x .60 + 30 x .40 + 80 x .50, and 5%


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCED.sub("", read(page))):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link
