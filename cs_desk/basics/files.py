"""Reading and writing a user's files, with refusals that name the cause."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from cs_desk.basics.errors import Refusal

_HELD_OPEN = (5, 32)  # what Windows answers to replacing a file that Excel or a viewer has open


def read_bytes(path: Path, limit: int) -> bytes:
    """A file's content, refused without reading it all when over `limit` bytes."""
    try:
        with path.open("rb") as file:
            content = file.read(limit + 1)
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None
    if len(content) > limit:
        raise _too_large(path, limit)
    return content


def open_to_read(path: Path, limit: int) -> IO[bytes]:
    """A file of at most `limit` bytes that can be read more than once, so not a pipe."""
    try:
        if path.exists() and not path.is_file():
            raise OSError(0, "it is a folder or not an ordinary file")
        if path.stat().st_size > limit:
            raise _too_large(path, limit)
        return path.open("rb")
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A scratch file that takes the place of `path` only when whole. Its owner alone reads it."""
    try:
        if path.is_dir():
            raise IsADirectoryError(0, "it is a folder")
        if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
            raise PermissionError(0, "it is read-only or not an ordinary file")
        target = path.resolve()
        scratch = target.with_name(f".{os.urandom(6).hex()}.part")
        scratch.touch(mode=0o600, exist_ok=False)
    except (OSError, ValueError) as error:
        raise _unwritable(path, error) from None
    try:
        yield scratch
        scratch.replace(target)
    except OSError as error:
        raise _unwritable(path, error) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def filling_folder(folder: Path) -> Iterator[Path]:
    """A scratch folder whose content becomes that of a new or empty `folder`, only when whole."""
    try:
        existed = folder.exists()
        if existed and any(folder.iterdir()):
            raise FileExistsError(0, "it is not empty")
        # One that exists is kept: it may be a drive, or the folder that the user is in.
        scratch = (folder if existed else folder.parent) / f".{os.urandom(6).hex()}.part"
        scratch.mkdir(mode=0o700, parents=True)
    except (OSError, ValueError) as error:
        raise _unwritable(folder, error) from None
    try:
        yield scratch
        if existed:
            for made in list(scratch.iterdir()):
                made.rename(folder / made.name)
        else:
            scratch.rename(folder)
    except OSError as error:
        raise _unwritable(folder, error) from None
    finally:
        from shutil import rmtree

        rmtree(scratch, ignore_errors=True)


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(content)


def safe_file_name(text: str) -> str:
    """A user's text as part of one file name, on any platform."""
    kept = "".join(c if c.isalnum() else " " for c in text)
    return "-".join(kept.split())[:60] or "unnamed"


def _unreadable(path: Path, error: Exception) -> Refusal:
    return Refusal(f"Cannot read {path}: {_cause(error)}. Check the file's name.")


def _too_large(path: Path, limit: int) -> Refusal:
    return Refusal(f"{path} is over the limit of {limit:,} bytes. Check that it is the right file.")


def _unwritable(path: Path, error: Exception) -> Refusal:
    remedy = "Choose another name or folder."
    if getattr(error, "winerror", None) in _HELD_OPEN:
        remedy = "Close it if another program has it open, or choose another name or folder."
    return Refusal(f"Cannot write {path}: {_cause(error)}. {remedy}")


def _cause(error: Exception) -> str:
    return (getattr(error, "strerror", None) or str(error)).lower()
