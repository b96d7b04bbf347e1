"""The list of screens, and who is signed in."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QIcon, QShortcut
from PySide6.QtWidgets import QFrame, QPushButton

from cs_desk.desk.desk import Desk
from cs_desk.gui.icons import pixmap
from cs_desk.gui.screens import SCREENS
from cs_desk.gui.widgets.buttons import keys_text
from cs_desk.gui.widgets.layout import STRETCH, column, row
from cs_desk.gui.widgets.text import Icon, Label, tip


class SideBar(QFrame):
    def __init__(self, go: Callable[[str], object], show_help: Callable[[], object]) -> None:
        super().__init__()
        self.setObjectName("side")
        self.setFixedWidth(max(148, self.fontMetrics().horizontalAdvance("Calculators") + 78))
        self.buttons: dict[str, QPushButton] = {}
        for number, entry in enumerate(SCREENS, 1):
            button = _button(entry.title, entry.icon, f"Ctrl+{number}", partial(go, entry.key))
            button.setCheckable(True)
            self.buttons[entry.key] = button
        self.user, self.role = Label(kind="strong"), Label(kind="small")
        brand = row(Icon("app", size=26), Label("cs-desk", "heading"), STRETCH, gap=8)
        brand.setContentsMargins(6, 6, 0, 14)
        who = row(Icon("user", "side_text", 18), (column(self.user, self.role, gap=0), 1), gap=8)
        who.setContentsMargins(11, 8, 0, 4)
        manual = _button("Help", "help", "F1", show_help)
        self.foot = column()
        buttons = self.buttons.values()
        self.setLayout(column(brand, *buttons, STRETCH, self.foot, manual, who, gap=3, margin=9))

    def show_current(self, key: str) -> None:
        for each, button in self.buttons.items():
            button.setChecked(each == key)

    def show_desk(self, desk: Desk) -> None:
        self.user.setText(desk.clerk)
        self.role.setText(desk.role.capitalize())
        for label in (self.user, self.role):
            label.setToolTip(tip(f"{desk.clerk}, {desk.role}\n{desk.where}"))


def _button(title: str, icon: str, keys: str, action: Callable[[], object]) -> QPushButton:
    picture = QIcon(pixmap(icon, "side_text", 18))
    picture.addPixmap(pixmap(icon, "white", 18), state=QIcon.State.On)
    button = QPushButton(picture, f"  {title}")
    button.setIconSize(QSize(18, 18))
    button.setAccessibleName(title)
    QShortcut(keys, button).activated.connect(button.click)
    button.setToolTip(keys_text(keys))
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    button.setCursor(Qt.CursorShape.PointingHandCursor)
    button.clicked.connect(lambda: action())
    return button
