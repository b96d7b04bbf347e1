import pytest
from msgspec.structs import replace

from cs_desk.basics.errors import Refusal
from cs_desk.desk.rates import tariff_revisions
from cs_desk.desk.rates.tariff_revisions import current_revision, revisions, save_tariff, tariff_at
from cs_desk.tariffs.writer import tariff_toml
from tests.support.tariffs import shipped


@pytest.fixture
def release(monkeypatch, tmp_path):
    """Stands in for a release whose Enertex file has another name in it."""

    def ship(name):
        path = tmp_path / "enertex.toml"
        path.write_text(tariff_toml(replace(shipped("enertex"), name=name)), encoding="utf-8")
        monkeypatch.setattr(tariff_revisions, "shipped_files", lambda: [path])

    return ship


def test_the_store_gives_back_what_was_shipped(desk):
    assert [desk.tariff(key) for key in desk.utilities()] == [
        shipped("enertex"),
        shipped("sienergy"),
    ]


def test_a_newer_release_updates_a_shipped_tariff_and_an_older_cannot_undo_it(
    desk, desk_as, release, monkeypatch
):
    original = tariff_revisions.shipped_files
    release("Newer")
    if desk.shared:  # a clerk may not store it, and goes on with the one on file
        assert desk_as("clerk").tariff("enertex").name != "Newer"
    desk_as("supervisor")
    assert desk.tariff("enertex").name == "Newer"
    monkeypatch.setattr(tariff_revisions, "shipped_files", original)
    assert desk_as("supervisor").tariff("enertex").name == "Newer"


def test_a_release_never_overwrites_what_a_utility_entered(desk, desk_as, release):
    base = current_revision(desk, "enertex")
    save_tariff(desk, replace(desk.tariff("enertex"), name="Ours"), base, "renamed")
    release("Newer")
    assert desk_as("supervisor").tariff("enertex").name == "Ours"
    assert [(r.origin, r.name) for r in revisions(desk, "enertex")[:2]] == [
        ("shipped", "Newer"),
        ("entered", "Ours"),
    ]
    assert tariff_at(desk, base) == shipped("enertex")


def test_a_stale_or_broken_revision_is_refused(desk, desk_as):
    tariff, base = desk.tariff("enertex"), current_revision(desk, "enertex")
    save_tariff(desk_as("owner"), replace(tariff, name="Theirs"), base)
    with pytest.raises(Refusal, match=r"olga saved revision .*changed: name"):
        save_tariff(desk, replace(tariff, name="Mine"), base)
    with pytest.raises(Refusal, match="already on file"):
        save_tariff(desk, tariff, None)
    with pytest.raises(Refusal, match="not saved"):
        save_tariff(desk, replace(tariff, utility="other", areas=()), None)
    save_tariff(desk, replace(tariff, utility="other"), None)
    assert desk.utilities()["enertex"] == "Theirs" and "other" in desk.utilities()
