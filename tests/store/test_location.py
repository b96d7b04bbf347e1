from pathlib import Path

import pytest

from cs_desk.basics.errors import Refusal
from cs_desk.desk.locations import choose_location, chosen_location
from cs_desk.store.engines.sqlite_files import mounted_from_network
from cs_desk.store.location import parse_location


@pytest.mark.parametrize(
    ("given", "shown", "password"),
    [
        ("postgresql://ana:s3cret@db:5433/gas", "postgresql://ana@db:5433/gas", "s3cret"),
        ("POSTGRES://ana:s3%40cret@db/gas", "postgresql://ana@db/gas", "s3@cret"),
        ("postgresql://ana:s3@c/r:e?t#@db/gas", "postgresql://ana@db/gas", "s3@c/r:e?t#"),
        ("postgresql://db/gas?user=ana&password=s3cret", "postgresql://ana@db/gas", "s3cret"),
        ("postgresql://[::1]:5,two/gas", "postgresql://[::1]:5,two/gas", None),
        ("postgresql:///gas?host=/run/postgresql", "postgresql:///gas?host=/run/postgresql", None),
        (
            "postgresql://db/gas?sslmode=verify-full&sslpassword=s3&sslrootcert=C:/my%20ca.crt",
            "postgresql://db/gas?sslmode=verify-full&sslrootcert=C:/my%20ca.crt",
            None,
        ),
    ],
)
def test_a_password_is_kept_out_of_what_is_shown_or_saved(given, shown, password):
    server = parse_location(given)
    assert (str(server), dict(server.secrets).get("password")) == (shown, password)
    assert "s3" not in repr(server)
    choose_location(given)
    assert chosen_location() == shown


@pytest.mark.parametrize(
    "given",
    [
        "postgresql://ana:s3cret/gas",
        "postgresql://ana:s3cret?x=y@db/gas",
        "postgresql://ana:123?secret=s3cret@db/gas",
        "postgresql://db/gas?password=a&s3cret",
        "postgresql:/ana:s3cret@db/gas",
        "mysql://ana:s3cret@db/gas",
        "host=db password=s3cret",
        "desk\0s3cret.db",
        "s3cret" * 1000,
        " ",
    ],
    ids=lambda given: ascii(given[:45]),
)
def test_a_bad_location_is_refused_without_being_repeated(given):
    with pytest.raises(Refusal) as refused:
        parse_location(given)
    assert "s3cret" not in refused.value.message


LINUX = (
    "/dev/a / ext4 rw 0 0\n//nas/x /mnt/my\\040share cifs rw 0 0\n/dev/b /mnt/my\\040share/usb vfat"
)
MACOS = "/dev/disk1 on / (apfs, local)\n//ana@nas/x on /mnt/my share (smbfs, nodev)"


def test_a_network_drive_is_recognised():
    for listing in (LINUX, MACOS):
        assert mounted_from_network(Path("/mnt/my share/books/desk.db"), listing)
        assert not mounted_from_network(Path("/mnt/my shares/desk.db"), listing)
    assert not mounted_from_network(Path("/mnt/my share/usb/desk.db"), LINUX)
