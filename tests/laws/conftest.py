import shutil
from contextlib import contextmanager

import pytest

from cs_desk.desk.clock import StoppedClock
from cs_desk.desk.opening import open_desk
from tests.laws.lives import FIRST_DAY
from tests.laws.living import Living
from tests.support.desks import USERS


@pytest.fixture(scope="session")
def live(_sqlite_template, tmp_path_factory):
    """Lives a life on a new file."""
    path = tmp_path_factory.mktemp("laws") / "desk.db"

    @contextmanager
    def new_desk():
        shutil.copy(_sqlite_template, path)
        with open_desk(path, clock=StoppedClock(FIRST_DAY), clerk=USERS["supervisor"]) as desk:
            desk.db.execute("PRAGMA synchronous = OFF")
            yield desk

    def live(life):
        with new_desk() as desk:
            return Living(desk, life).live()

    return live
