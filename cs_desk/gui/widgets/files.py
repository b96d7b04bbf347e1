"""The system's file dialogs. Each starts in the folder last used."""

import os
import sys
from pathlib import Path

from PySide6.QtCore import QStandardPaths, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFileDialog, QWidget

from cs_desk.gui.preferences import preferences


def ask_save(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """`kinds` is a filter such as `PDF (*.pdf)`; `name` is the file name to suggest."""
    chosen, _ = QFileDialog.getSaveFileName(parent, title, str(_folder() / name), kinds)
    path = _noted(chosen)
    if path and not path.suffix:
        suffixed = path.with_name(path.name + Path(name).suffix)
        # The dialog asked about replacing only the name as it was typed.
        return path if suffixed.exists() else suffixed
    return path


def ask_open(parent: QWidget, title: str, kinds: str) -> Path | None:
    return _noted(QFileDialog.getOpenFileName(parent, title, str(_folder()), kinds)[0])


def ask_folder(parent: QWidget, title: str) -> Path | None:
    return _noted(QFileDialog.getExistingDirectory(parent, title, str(_folder())))


def open_outside(url: QUrl) -> None:
    """In the system's browser or file manager, which must not load a packaged build's libraries."""
    ours = os.environ.get("LD_LIBRARY_PATH") if getattr(sys, "frozen", False) else None
    if ours:
        os.environ["LD_LIBRARY_PATH"] = os.environ.get("LD_LIBRARY_PATH_ORIG", "")
    QDesktopServices.openUrl(url)
    if ours:
        os.environ["LD_LIBRARY_PATH"] = ours


def _folder() -> Path:
    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    last = Path(str(preferences().value("folder", documents)))
    return last if last.is_dir() else Path.home()


def _noted(chosen: str) -> Path | None:
    if not chosen:
        return None
    preferences().setValue("folder", str(Path(chosen).parent))
    return Path(chosen)
