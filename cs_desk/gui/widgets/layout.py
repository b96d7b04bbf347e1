"""Evenly spaced rows, columns, cards and pages."""

from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLayout,
    QListWidget,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.text import Icon, Label, literal

GAP = 10
MARGIN = 16
STRETCH = None

LayoutPart = QWidget | QLayout | None
LayoutItem = LayoutPart | tuple[QWidget | QLayout, int]  # with its share of the spare room
_Box = TypeVar("_Box", bound=QBoxLayout)


def row(*items: LayoutItem, gap: int = GAP, margin: int = 0) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, gap, margin)


def column(*items: LayoutItem, gap: int = GAP, margin: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, gap, margin)


def _filled(box: _Box, items: tuple[LayoutItem, ...], gap: int, margin: int) -> _Box:
    box.setSpacing(gap)
    box.setContentsMargins(margin, margin, margin, margin)
    add(box, *items)
    return box


def add(box: QBoxLayout, *items: LayoutItem) -> None:
    for item in items:
        part, share = item if isinstance(item, tuple) else (item, 0)
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part, share)
        else:
            box.addWidget(part, share)


def clear(layout: QLayout) -> None:
    """Remove and delete all that a layout holds."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)


def text_width(widget: QWidget, pixels_a_point: int) -> int:
    """A width that grows with the text. macOS counts 72 dots to the inch, and the others 96."""
    return round(widget.font().pointSizeF() * pixels_a_point * widget.logicalDpiX() / 96)


def panel(layout: QLayout) -> QWidget:
    """A layout as one widget, to hide, stack or scroll."""
    widget = QWidget()
    widget.setLayout(layout)
    return widget


class Card(QFrame):
    """A raised surface. `body` is its column; `header` is the row that holds its title."""

    def __init__(self, *items: LayoutItem, title: str = "", margin: int = 14) -> None:
        super().__init__()
        self.body = column(margin=margin)
        self.setLayout(self.body)
        if title:
            self.title = Label(title, "heading")
            self.header = row(self.title, STRETCH)
            self.body.addLayout(self.header)
        add(self.body, *items)


class Rule(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setFixedHeight(1)


class Scrolling(QScrollArea):
    """Scrolls up and down when its content is too tall, and follows the keyboard."""

    def __init__(self, content: QWidget | QLayout) -> None:
        super().__init__()
        inside = panel(content if isinstance(content, QLayout) else column(content))
        inside.setObjectName("scrolled")
        self.setWidgetResizable(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setWidget(inside)


class Fold(QWidget):
    """A heading that opens to show seldom-used `content`. Its fields count even while closed."""

    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__()
        self.content = content
        self.button = Button(title, kind="fold", icon="right")
        self.button.setCheckable(True)
        self.button.toggled.connect(self._toggle)
        self.summary = Label(kind="small")
        self.summary.setMinimumWidth(1)
        self.setLayout(column(row(self.button, (self.summary, 1)), content, gap=4))
        content.hide()

    def set_open(self, opened: bool) -> None:
        self.button.setChecked(opened)

    def _toggle(self, opened: bool) -> None:
        self.button.set_icon("down" if opened else "right")
        self.content.setVisible(opened)


class Tabs(QTabWidget):
    """Pages that are built when first shown. A page's `refresh`, if any, runs on each showing."""

    def __init__(self, name: str) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.tabBar().setAccessibleName(name)
        self._builders: dict[str, Callable[[], QWidget]] = {}
        self._pages: dict[str, QWidget] = {}
        self.currentChanged.connect(self.refresh)

    def add(self, title: str, build: Callable[[], QWidget]) -> None:
        self._builders[title] = build
        holder = panel(column())
        holder.setContentsMargins(0, GAP, 0, 0)
        self.addTab(holder, literal(title))

    def open(self, title: str) -> QWidget:
        self.setCurrentIndex(list(self._builders).index(title))
        return self.page()

    def page(self) -> QWidget:
        title = list(self._builders)[self.currentIndex()]
        if title not in self._pages:
            self._pages[title] = self._builders[title]()
            layout = self.currentWidget().layout()
            assert layout
            layout.addWidget(self._pages[title])
        return self._pages[title]

    def refresh(self) -> None:
        if refresh := getattr(self.page(), "refresh", None):
            refresh()


class Menu(QListWidget):
    """A screen's own list of pages, as wide as its titles. The first is current."""

    def __init__(self, name: str, titles: Iterable[str]) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.ensurePolished()  # or the rows are measured without their padding
        self.addItems(list(titles))
        self.setFixedWidth(self.sizeHintForColumn(0) + 40)
        self.setCurrentRow(0)


class EmptyState(QWidget):
    """What a screen shows when it has nothing: why, and what to do next."""

    def __init__(self, icon: str, title: str, text: str, *buttons: QWidget) -> None:
        super().__init__()
        self.title, self.text = Label(title, "heading"), Label(text, "muted", wrap=True)
        for label in (self.title, self.text):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        picture = row(STRETCH, Icon(icon, "faint", 44), STRETCH)
        actions = row(STRETCH, *buttons, STRETCH)
        words = row(STRETCH, (self.text, 4), STRETCH)
        self.setLayout(column(STRETCH, picture, self.title, words, actions, STRETCH, margin=MARGIN))


def tab_stops(widget: QWidget) -> Iterator[QWidget]:
    """The controls inside `widget` that Tab can reach, in reading order."""
    for child in _children(widget):
        if not child.isVisibleTo(widget) or child.isWindow():
            continue
        stops = child.focusPolicy().value & Qt.FocusPolicy.TabFocus.value
        if stops and not isinstance(child, QTabWidget):
            if child.isEnabled():
                yield child
                if isinstance(child, QScrollArea):  # a stop only so that keys can scroll it
                    yield from tab_stops(child)
        else:
            yield from tab_stops(child)


def step_focus(window: QWidget, forward: bool) -> bool:
    """Move to the next stop in reading order. Qt's own order is that in which controls were made.

    False if the focus is on no stop.
    """
    stops, focused = list(tab_stops(window)), window.focusWidget()
    for index, stop in reversed(list(enumerate(stops))):  # the innermost first
        if focused and stop.isAncestorOf(focused):
            reason = Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason
            stops[(index + (1 if forward else -1)) % len(stops)].setFocus(reason)
            return True
    return False


def _children(widget: QWidget) -> list[QWidget]:
    if isinstance(widget, QTabWidget):
        return [widget.tabBar(), *filter(None, [widget.currentWidget()])]
    if layout := widget.layout():
        return list(_laid_out(layout))
    return [child for child in widget.children() if isinstance(child, QWidget)]


def _laid_out(layout: QLayout) -> Iterator[QWidget]:
    for index in range(layout.count()):
        item = layout.itemAt(index)
        if item and (widget := item.widget()):
            yield widget
        elif item and (inner := item.layout()):
            yield from _laid_out(inner)
