"""Running the `cs-desk` command in this process."""

import json
import shlex

from click.testing import CliRunner

from cs_desk.cli.main import cli


def run(*arguments, exit_code=0, input=None):
    result = CliRunner().invoke(cli, arguments, input=input, catch_exceptions=False)
    assert result.exit_code == exit_code, result.output
    return result


def attempt(line):
    """A line as typed, whatever its exit code."""
    return CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)


def answer(*arguments):
    return json.loads(run(*arguments, "--json").stdout)
