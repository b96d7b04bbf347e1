"""A PDF on screen. Pages are drawn as they come into view, so none is ever out of date."""

from PySide6.QtCore import QBuffer, QByteArray, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QImage, QKeyEvent, QPainter, QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtPdf import QPdfDocument
from PySide6.QtWidgets import QAbstractScrollArea, QScrollBar, QWidget

from cs_desk.gui.theme import color

_GAP = 10


class Pdf(QPdfDocument):
    """A document read from bytes."""

    def __init__(self) -> None:
        super().__init__()
        self._buffer = QBuffer(self)

    def read(self, content: bytes) -> None:
        self.close()
        self._buffer.close()
        if content:
            self._buffer.setData(QByteArray(content))
            self._buffer.open(QBuffer.OpenModeFlag.ReadOnly)
            self.load(self._buffer)


class PageView(QAbstractScrollArea):
    """Fits the pages to its width until zoomed: Ctrl+wheel, or + and - and 0."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.content = b""
        self.zoom = 1.0
        self.pdf = Pdf()
        self.pdf.setParent(self)
        self._images: dict[int, QImage] = {}
        self._page = QSize()
        self.setViewport(QWidget())  # to wrap Qt's own, PySide would load every widget class
        self.setVerticalScrollBar(QScrollBar())
        self.setAccessibleName(name)
        self.setMinimumSize(260, 200)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.verticalScrollBar().setSingleStep(40)
        self.horizontalScrollBar().setSingleStep(40)

    def show_pdf(self, content: bytes) -> None:
        if content != self.content:
            self.content = content
            self.pdf.read(content)
            self._lay_out()

    def set_zoom(self, zoom: float) -> None:
        """1 is the view's width."""
        scroll = self.verticalScrollBar()
        zoom = min(max(zoom, 0.3), 3.0)
        top, self.zoom = scroll.value() * zoom / self.zoom, zoom
        self._lay_out()
        scroll.setValue(round(top))

    def zoom_in(self) -> None:
        self.set_zoom(self.zoom * 1.25)

    def zoom_out(self) -> None:
        self.set_zoom(self.zoom / 1.25)

    def toggle_fit(self) -> None:
        """Between the page's width and the whole page."""
        whole = self.zoom * (self.viewport().height() - 2 * _GAP) / max(self._page.height(), 1)
        self.set_zoom(min(whole, 1.0) if self.zoom == 1 else 1.0)

    def _lay_out(self) -> None:
        self._images.clear()
        view, pages = self.viewport().size(), self.pdf.pageCount()
        self._page = QSize(0, 0)
        if pages:
            paper = self.pdf.pagePointSize(0)
            width = max(1, round((view.width() - 2 * _GAP) * self.zoom))
            self._page = QSize(width, round(width * paper.height() / paper.width()))
        height = pages * (self._page.height() + _GAP) + _GAP
        self.verticalScrollBar().setRange(0, height - view.height())
        self.verticalScrollBar().setPageStep(view.height())
        self.horizontalScrollBar().setRange(0, self._page.width() + 2 * _GAP - view.width())
        self.horizontalScrollBar().setPageStep(view.width())
        self.viewport().update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._lay_out()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.set_zoom(self.zoom * 1.25 ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        keys = {"+": self.zoom_in, "=": self.zoom_in, "-": self.zoom_out, "0": self.toggle_fit}
        if action := keys.get(event.text()):
            action()
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        view, step = self.viewport(), self._page.height() + _GAP
        top = self.verticalScrollBar().value()
        left = max(_GAP, (view.width() - self._page.width()) // 2)
        left -= self.horizontalScrollBar().value()
        seen = range(top // step, min(self.pdf.pageCount(), (top + view.height()) // step + 1))
        self._images = {n: self._images.get(n) or self._rendered(n) for n in seen}
        with QPainter(view) as painter:
            painter.fillRect(view.rect(), color("well"))
            for number, image in self._images.items():
                place = QRect(QPoint(left, _GAP + number * step - top), self._page)
                painter.fillRect(place.adjusted(-1, -1, 1, 2), color("edge"))
                painter.fillRect(place, Qt.GlobalColor.white)
                painter.drawImage(place.topLeft(), image)

    def _rendered(self, number: int) -> QImage:
        ratio = self.devicePixelRatioF()
        image = self.pdf.render(number, self._page * ratio)
        image.setDevicePixelRatio(ratio)
        return image
