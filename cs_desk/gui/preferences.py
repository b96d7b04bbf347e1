"""One user's habits at one computer. What the utility decides is in its settings instead."""

from PySide6.QtCore import QSettings

from cs_desk.basics.home import data_folder


def preferences() -> QSettings:
    return QSettings(str(data_folder() / "window.ini"), QSettings.Format.IniFormat)
