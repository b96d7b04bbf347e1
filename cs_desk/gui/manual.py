"""The manual in `docs/`, opened at a heading, beside the keyboard shortcuts."""

from itertools import product, starmap

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import (
    QImage,
    QTextCursor,
    QTextDocument,
    QTextTable,
)
from PySide6.QtWidgets import QTextBrowser, QWidget

from cs_desk.basics.bundled import bundled
from cs_desk.gui.screens import SCREENS
from cs_desk.gui.theme import color
from cs_desk.gui.widgets.buttons import keys_text
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.files import open_outside
from cs_desk.gui.widgets.layout import STRETCH, Card, Scrolling, add, column, row
from cs_desk.gui.widgets.text import Facts

_SHORTCUTS = {
    "Ctrl+F": "Find an account",
    "Ctrl+S": "Save",
    "Ctrl+P": "Print",
    "Ctrl+E": "Explain the bill",
    "Ctrl+L": "Load the example",
    "Ctrl+N": "New call; on Accounts, start service",
    "Ctrl+0": "Whole page or page width",
    "Alt+Down": "Open a list",
    "Space": "Check a box",
    "Esc": "Close a dialog",
    "F5": "Refresh",
    "F1": "This manual",
    "Ctrl+Q": "Quit",
}
_PICTURE_WIDTH = 620


class _Page(QTextBrowser):
    def loadResource(self, kind: int, name: QUrl | str) -> object:
        image = QImage(str(bundled("docs", QUrl(name).path())))
        if image.width() > _PICTURE_WIDTH:
            return image.scaledToWidth(_PICTURE_WIDTH, Qt.TransformationMode.SmoothTransformation)
        return image


class Manual(Dialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Manual")
        self._texts = {
            path.name: path.read_text(encoding="utf-8")
            for path in sorted(bundled("docs").glob("*.md"))
        }
        titles = {name: text.partition("\n")[0].lstrip("# ") for name, text in self._texts.items()}
        self.pages = ChoiceField("page", "Page", titles)
        self.pages.picked.connect(self._picked)
        self._name = ""
        self.page = _Page()
        self.page.setAccessibleName("Manual")
        self.page.setOpenLinks(False)
        self.page.anchorClicked.connect(self._follow)
        keys = {f"Ctrl+{n}": entry.title for n, entry in enumerate(SCREENS, 1)} | _SHORTCUTS
        self.shortcuts = Facts((keys_text(k), what) for k, what in keys.items())
        side = Scrolling(column(self.pages, Card(self.shortcuts, title="Shortcuts"), STRETCH))
        side.setFixedWidth(290)
        self.heading.hide()
        add(self.body, (row((self.page, 1), side), 1))
        self.resize(min(1060, parent.width() - 40), parent.height() - 40)
        self.page.setFocus()

    def turn_to(self, place: str) -> None:
        """`place` is `page.md#Heading`; the heading may be written as a link's anchor."""
        name, _, heading = place.partition("#")
        self._name = name or self._name
        if self._name not in self._texts:
            return
        self.pages.set(self._name)
        self.page.setMarkdown(self._texts[self._name])
        _dress(self.page.document())
        self.show()
        block = self.page.document().begin()
        while heading and block.isValid():
            if block.blockFormat().headingLevel() and _anchor(block.text()) == _anchor(heading):
                self.page.setTextCursor(QTextCursor(block))
                top = self.page.document().documentLayout().blockBoundingRect(block).top()
                self.page.verticalScrollBar().setValue(round(top) - 12)
                break
            block = block.next()

    def _picked(self) -> None:
        self.turn_to(self.pages.value())

    def _follow(self, link: QUrl) -> None:
        if link.scheme() == "https":
            open_outside(link)
        else:
            self.turn_to(link.toString())


def _anchor(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.casefold()))


def _dress(document: QTextDocument) -> None:
    """Qt's Markdown comes cramped: give headings and tables some room."""
    document.setDocumentMargin(18)
    block = document.begin()
    while block.isValid():
        if (shape := block.blockFormat()).headingLevel():
            shape.setTopMargin(18)
            shape.setBottomMargin(6)
            QTextCursor(block).setBlockFormat(shape)
        block = block.next()
    for frame in document.rootFrame().childFrames():
        if isinstance(frame, QTextTable):
            grid = frame.format()
            grid.setBorderCollapse(True)
            grid.setBorder(0)
            grid.setCellPadding(5)
            frame.setFormat(grid)
            for cell in starmap(frame.cellAt, product(range(frame.rows()), range(frame.columns()))):
                ruled = cell.format().toTableCellFormat()
                ruled.setBottomBorder(1)
                ruled.setBottomBorderStyle(grid.BorderStyle.BorderStyle_Solid)
                ruled.setBottomBorderBrush(color("line"))
                cell.setFormat(ruled)
