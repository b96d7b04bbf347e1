"""The line icons of `resources/icons`, drawn in any color."""

from functools import cache

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication

from cs_desk.basics.bundled import bundled
from cs_desk.gui.theme import color


def pixmap(name: str, ink: str = "text", size: int = 16) -> QPixmap:
    """`ink` is one of the theme's colors, or `white`."""
    ratio = max(screen.devicePixelRatio() for screen in QApplication.screens())
    return _drawn(name, ink if ink == "white" else color(ink).name(), size, ratio)


def icon(name: str, ink: str = "text", size: int = 16) -> QIcon:
    result = QIcon(pixmap(name, ink, size))
    result.addPixmap(pixmap(name, "faint", size), QIcon.Mode.Disabled)
    return result


def app_icon() -> QIcon:
    return QIcon(pixmap("app", size=128))


@cache
def _drawn(name: str, ink: str, size: int, ratio: float) -> QPixmap:
    drawing = bundled("resources", "icons", f"{name}.svg").read_bytes()
    result = QPixmap(round(size * ratio), round(size * ratio))
    result.fill(Qt.GlobalColor.transparent)
    with QPainter(result) as painter:
        QSvgRenderer(QByteArray(drawing.replace(b"currentColor", ink.encode()))).render(painter)
    result.setDevicePixelRatio(ratio)
    return result
