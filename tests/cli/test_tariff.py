import json

from click.testing import CliRunner

from cs_desk.cli.main import cli


def run(*words):
    return CliRunner().invoke(cli, ["tariff", *map(str, words)], catch_exceptions=False)


def test_export_change_and_import(sqlite_desk, tmp_path):
    path = tmp_path / "ours.toml"
    assert run("export", path, "--utility", "enertex").exit_code == 0
    path.write_text(path.read_text().replace('"4.75"', '"0.475"'))
    refused = run("import", path)
    assert refused.exit_code == 1
    assert "Is it per Ccf?" in refused.stderr
    assert json.loads(run("import", path, "--checked", "--json").stdout)["utility"] == "enertex"
    assert str(sqlite_desk.tariff("enertex").schedules[0].unit_price) == "0.475"
    assert "enertex: Enertex NB, LLC" in run("list").stdout
