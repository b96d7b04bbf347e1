"""Versions as bars along the years, so that a gap between two shows at a glance."""

from collections.abc import Sequence
from datetime import date
from math import ceil

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from cs_desk.gui.theme import color
from cs_desk.tariffs.price_list import PriceItem


class RateTimeline(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._versions: Sequence[PriceItem] = ()
        self._day = date.min
        self.setAccessibleName("Timeline of versions")
        self.setFixedHeight(self.fontMetrics().height() + 24)

    def set_versions(self, versions: Sequence[PriceItem], day: date) -> None:
        self._versions, self._day = versions, day
        self.setAccessibleDescription("; ".join(version.dates for version in versions))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._versions:
            return
        days = [self._day, *(d for v in self._versions for d in (v.first, v.entry.until) if d)]
        first, last = date(min(days).year, 1, 1), date(max(days).year + 1, 1, 1)

        def x(day: date) -> float:
            return (self.width() - 1) * (day - first).days / (last - first).days

        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.setPen(color("edge"))
            painter.drawLine(QPointF(0, 11), QPointF(self.width(), 11))
            painter.setPen(color("muted"))
            room = painter.fontMetrics().horizontalAdvance("2000") + 14
            step = ceil(room * (last.year - first.year) / self.width())
            for year in range(first.year, last.year, step):
                box = QRectF(x(date(year, 1, 1)), 22, room, self.height() - 22)
                if box.left() + room - 14 < self.width():
                    painter.drawText(box, Qt.AlignmentFlag.AlignLeft, str(year))
            painter.setPen(Qt.PenStyle.NoPen)
            for version in self._versions:
                end = version.entry.until or last
                painter.setBrush(color("focus" if version.first <= self._day <= end else "faint"))
                left = x(version.first)
                painter.drawRoundedRect(QRectF(left + 1, 5, max(x(end) - left - 1, 2), 12), 3, 3)
            painter.setPen(QPen(color("text"), 2))
            painter.drawLine(QPointF(x(self._day), 1), QPointF(x(self._day), 21))
