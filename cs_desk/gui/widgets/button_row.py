"""A row of buttons that never makes its window wider."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QMenu, QSizePolicy, QWidget

from cs_desk.gui.widgets.buttons import Button, ButtonKind
from cs_desk.gui.widgets.layout import STRETCH, row
from cs_desk.gui.widgets.text import tip

_GAP = 4


class ButtonRow(QWidget):
    """Shows the buttons that are offered. The last ones go under "More" if there is no room."""

    def __init__(self, buttons: Sequence[Button], kind: ButtonKind, right: bool = False) -> None:
        super().__init__()
        self._buttons, self._offered = buttons, list[Button]()
        self._more = Button("More…", self._list_the_rest, kind)
        placed = (*buttons, self._more)
        self.setLayout(
            row(STRETCH, *placed, gap=_GAP) if right else row(*placed, STRETCH, gap=_GAP)
        )
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.offer(())

    def offer(self, wanted: Sequence[Button]) -> None:
        self._offered = [button for button in self._buttons if button in wanted]
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        shown = self._offered
        if _width(shown) > self.width():
            while shown and _width([*shown, self._more]) > self.width():
                shown = shown[:-1]
            shown = [*shown, self._more]
        for button in (*self._buttons, self._more):
            button.setVisible(button in shown)

    def _list_the_rest(self) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.setToolTipsVisible(True)
        for button in self._offered:
            if button.isHidden():
                action = menu.addAction(button.text(), button.click)
                action.setEnabled(button.isEnabled())
                action.setToolTip(tip(button.accessibleDescription()))
        menu.popup(self._more.mapToGlobal(self._more.rect().bottomLeft()))
        if first := next((each for each in menu.actions() if each.isEnabled()), None):
            menu.setActiveAction(first)


def _width(buttons: Sequence[Button]) -> int:
    return sum(button.sizeHint().width() + _GAP for button in buttons)
