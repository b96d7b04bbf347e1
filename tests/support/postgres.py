"""A throwaway PostgreSQL server on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import quote

PASSWORD = "invented-Pa55/word@1"  # of every test user
QUICK = ("fsync=off", "full_page_writes=off", "shared_buffers=32MB", "autovacuum=off")


class NoServer(Exception):
    """Why a server cannot be started here."""


def _programs():
    if not find_spec("psycopg"):
        raise NoServer("psycopg is not installed (it comes with the postgres extra)")
    installed = [
        *Path("/usr/lib/postgresql").glob("*/bin/initdb"),
        *Path("/usr").glob("pgsql-*/bin/initdb"),
        *filter(None, [shutil.which("initdb")]),
    ]
    for initdb in installed:
        version = subprocess.run([initdb, "--version"], capture_output=True, text=True).stdout
        if any(word[:2].isdigit() and int(word[:2]) >= 15 for word in version.split()):
            return Path(initdb).resolve().parent
    raise NoServer("PostgreSQL 15 or later is not installed (on Debian: apt install postgresql)")


def _unprivileged():
    """PostgreSQL will not run as root."""
    if os.name == "nt" or os.geteuid():
        return {}
    import pwd

    users = {user.pw_name: user for user in pwd.getpwall()}
    user = users.get("postgres") or users["nobody"]
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}


class ThrowawayServer:
    """Its superuser is `postgres`. Every sign-in needs the password."""

    def __init__(self, options=QUICK):
        self._programs = _programs()
        self._as_user = _unprivileged()
        self.folder = Path(tempfile.mkdtemp(prefix="cs-desk-postgres-"))
        self.data = self.folder / "data"
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        (self.folder / "password").write_text(PASSWORD)
        self.hand_over(self.folder, self.folder / "password")
        try:
            self._run(
                *("initdb", "-D", self.data, "-U", "postgres", "-E", "UTF8", "--no-locale"),
                *("--auth=scram-sha-256", "--pwfile=password", "--no-sync"),
            )
            self.configure(
                "listen_addresses='127.0.0.1'",
                "unix_socket_directories=''",
                f"port={self.port}",
                *options,
            )
            self.start()
        except BaseException:
            self.remove()
            raise

    def hand_over(self, *paths):
        for path in paths if self._as_user else ():
            os.chown(path, self._as_user["user"], self._as_user["group"])

    def configure(self, *options):
        with (self.data / "postgresql.conf").open("a") as file:
            file.writelines(f"{option}\n" for option in options)

    def _run(self, program, *arguments):
        # Into a file: on Windows the server would hold a pipe open.
        with tempfile.TemporaryFile("w+") as output:
            done = subprocess.run(
                [self._programs / program, *arguments],
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                **self._as_user,
            )
            output.seek(0)
            if done.returncode:
                raise NoServer(f"{program} failed: {output.read().strip()}")

    def start(self):
        self._run("pg_ctl", "start", "-w", "-D", self.data, "-l", self.folder / "log")

    def stop(self, mode="fast"):
        """The mode "immediate" is a crash."""
        self._run("pg_ctl", "stop", "-w", "-D", self.data, "-m", mode)

    def restart(self, *options):
        self.stop()
        self.configure(*options)
        self.start()

    def remove(self):
        if (self.data / "postmaster.pid").exists():
            self.stop("immediate")
        shutil.rmtree(self.folder, ignore_errors=True)

    def url(self, database, user="postgres", password=PASSWORD):
        secret = f":{quote(password, safe='')}" if password else ""
        return f"postgresql://{user}{secret}@127.0.0.1:{self.port}/{database}"

    def run_sql(self, *statements, database="postgres"):
        import psycopg

        with psycopg.connect(self.url(database), autocommit=True) as connection:
            for statement in statements:
                connection.execute(statement)
