import pytest
from click.testing import CliRunner

import cs_desk
from cs_desk.cli.main import cli

URL = "postgresql://ana:s3cret@127.0.0.1/desk"


@pytest.mark.parametrize(
    "words",
    [[URL], ["check", URL], ["calc", URL], ["check", "password=s3cret"], ["tariff", "import", URL]],
)
def test_a_misplaced_address_is_echoed_without_its_password(words):
    result = CliRunner().invoke(cli, words)
    assert result.exit_code in (1, 2)
    assert "s3cret" not in result.output


def test_a_group_with_no_command_shows_its_help():
    assert "deposit" in CliRunner().invoke(cli, ["calc"]).output


def test_version():
    assert CliRunner().invoke(cli, ["--version"]).output == f"cs-desk {cs_desk.__version__}\n"
