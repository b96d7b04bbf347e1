"""A small bar or line chart. Floats here only place ink; figures shown stay exact."""

from collections.abc import Callable, Iterable
from decimal import Decimal
from math import ceil, floor
from typing import Literal, NamedTuple

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QMouseEvent, QPainter, QPaintEvent, QPen, QTransform
from PySide6.QtWidgets import QSizePolicy, QToolTip, QWidget

from cs_desk.basics.money import plain
from cs_desk.gui.theme import color
from cs_desk.gui.widgets.text import tip

_CENTER = Qt.AlignmentFlag.AlignCenter


class Point(NamedTuple):
    label: str
    value: Decimal | None  # None leaves a gap
    marked: bool = False  # hatched or hollow, such as an estimate
    note: str = ""  # added to its tooltip


class Chart(QWidget):
    def __init__(
        self,
        name: str,
        kind: Literal["bar", "line"] = "bar",
        show: Callable[[Decimal], str] = plain,
        empty: str = "Nothing to chart yet.",
    ) -> None:
        super().__init__()
        self.points: list[Point] = []
        self._kind, self._show, self._empty = kind, show, empty
        self._plot = QRectF()
        self.setAccessibleName(name)
        self.setMinimumSize(200, 120)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setMouseTracking(True)

    def set_points(self, points: Iterable[Point]) -> None:
        self.points = list(points)
        self.setAccessibleDescription("; ".join(map(self._described, self.points)))
        self.update()

    def _described(self, point: Point) -> str:
        figure = "none" if point.value is None else self._show(point.value)
        return f"{point.label}: {figure} {point.note}".strip()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.points and self._plot.contains(event.position()):
            share = (event.position().x() - self._plot.left()) / self._plot.width()
            point = self.points[min(int(share * len(self.points)), len(self.points) - 1)]
            QToolTip.showText(event.globalPosition().toPoint(), tip(self._described(point)), self)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(color("muted"))
            values = [point.value for point in self.points if point.value is not None]
            if not values:
                painter.drawText(self.rect(), _CENTER, self._empty)
                return
            font = painter.font()
            font.setPointSizeF(font.pointSizeF() * 0.85)
            painter.setFont(font)
            self._ticks = _ticks(min(*values, Decimal(0)), max(*values, Decimal(0)))
            self._paint_axes(painter)
            self._paint_points(painter)

    def _y(self, value: Decimal) -> float:
        low, high = self._ticks[0], self._ticks[-1]
        return self._plot.bottom() - float((value - low) / (high - low)) * self._plot.height()

    def _paint_axes(self, painter: QPainter) -> None:
        metrics = painter.fontMetrics()
        line = metrics.height()
        left = max(metrics.horizontalAdvance(self._show(tick)) for tick in self._ticks) + 8
        self._plot = plot = QRectF(self.rect()).adjusted(left, line, -4, -line - 4)
        for tick in self._ticks:
            y = round(self._y(tick)) + 0.5
            painter.setPen(color("line" if tick else "edge"))
            painter.drawLine(QPointF(left, y), QPointF(plot.right(), y))
            painter.setPen(color("muted"))
            box = QRectF(0, y - line / 2, left - 6, line)
            painter.drawText(box, Qt.AlignmentFlag.AlignRight, self._show(tick))
        slot = plot.width() / len(self.points)
        widest = max(metrics.horizontalAdvance(point.label) for point in self.points) + 6
        for index in range(len(self.points) - 1, -1, -ceil(widest / slot)):
            x = min(left + slot * (index + 0.5) - widest / 2, self.width() - widest)
            box = QRectF(x, plot.bottom() + 3, widest, line)
            painter.drawText(box, _CENTER, self.points[index].label)

    def _paint_points(self, painter: QPainter) -> None:
        metrics, ink = painter.fontMetrics(), color("focus")
        slot = self._plot.width() / len(self.points)
        figures = ["" if p.value is None else self._show(p.value) for p in self.points]
        roomy = max(map(metrics.horizontalAdvance, figures)) + 4 <= slot
        last = None
        for index, point in enumerate(self.points):
            if point.value is None:
                last = None
                continue
            here = QPointF(self._plot.left() + slot * (index + 0.5), self._y(point.value))
            painter.setPen(QPen(ink, 1 if self._kind == "bar" else 2))
            if self._kind == "bar":
                width = min(slot * 0.62, 44)
                pattern = Qt.BrushStyle.BDiagPattern if point.marked else Qt.BrushStyle.SolidPattern
                brush, scale = QBrush(ink, pattern), self.devicePixelRatioF()
                brush.setTransform(QTransform.fromScale(scale, scale))  # or it fades to a tint
                painter.setBrush(brush)
                bar = QRectF(here.x() - width / 2, here.y(), width, self._y(Decimal(0)) - here.y())
                painter.drawRoundedRect(bar.normalized(), 2, 2)
            else:
                if last is not None:
                    painter.drawLine(last, here)
                painter.setBrush(color("surface") if point.marked else ink)
                painter.drawEllipse(here, 3, 3)
                last = here
            if roomy:
                painter.setPen(color("text"))
                top = here.y() - metrics.height() - 2
                box = QRectF(here.x() - slot / 2, top, slot, metrics.height())
                painter.drawText(box, _CENTER, figures[index])


def _ticks(low: Decimal, high: Decimal) -> list[Decimal]:
    """A few round values that span `low` to `high`."""
    high = high if high > low else low + 1
    rough = (high - low) / 4
    unit = Decimal(10) ** rough.adjusted()
    step = next(unit * n for n in (1, 2, 5, 10) if unit * n >= rough)
    return [step * n for n in range(floor(low / step), ceil(high / step) + 1)]
