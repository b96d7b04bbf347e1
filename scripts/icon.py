"""Draw resources/icons/app.png from app.svg. The icons for Windows and macOS are made from it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer

from cs_desk.basics.bundled import bundled

SIZE = 1024  # the largest that macOS shows

if __name__ == "__main__":
    drawing = bundled("resources", "icons", "app.svg")
    image = QImage(SIZE, SIZE, QImage.Format.Format_ARGB32)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        QSvgRenderer(str(drawing)).render(painter)
    image.save(str(drawing.with_suffix(".png")))
