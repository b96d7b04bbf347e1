"""The light and dark looks: colors, the font and the style sheet."""

from functools import cache
from string import Template
from typing import Literal

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QColor, QFont, QFontDatabase, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from cs_desk.basics.bundled import bundled

Tone = Literal["neutral", "info", "good", "warn", "bad"]
APPEARANCES = {"system": "Follow the system", "light": "Light", "dark": "Dark"}

# name: (light, dark)
_COLORS = {
    "window": ("#f3f5f9", "#14181f"),
    "surface": ("#ffffff", "#1d232d"),
    "field": ("#ffffff", "#151a22"),
    "well": ("#e1e5ec", "#0e1116"),
    "hover": ("#eceff4", "#29313e"),
    "selected": ("#dbe7fd", "#243c66"),
    "line": ("#e0e4eb", "#2c3441"),
    "edge": ("#bcc4d1", "#465163"),
    "text": ("#18202e", "#e7ebf2"),
    "muted": ("#566175", "#a3aec0"),
    "faint": ("#7f899a", "#778397"),
    "accent": ("#2160d8", "#2f6be0"),
    "accent_hover": ("#1a50b8", "#3f79ea"),
    "focus": ("#2160d8", "#6ea3ff"),
    "side": ("#16213a", "#0d1117"),
    "side_hover": ("#24324f", "#1d232d"),
    "side_text": ("#c5cfe2", "#b4bfd1"),
    "info": ("#1b55c2", "#8ab6ff"),
    "info_soft": ("#e8f0fe", "#1a2a47"),
    "good": ("#136c3b", "#6fd49a"),
    "good_soft": ("#e3f5ea", "#163024"),
    "warn": ("#835200", "#f3c265"),
    "warn_soft": ("#fdf2d6", "#372c14"),
    "bad": ("#b4231c", "#ff9a92"),
    "bad_soft": ("#fdeceb", "#3b1e1f"),
}
_Role = QPalette.ColorRole
_PALETTE = {
    "window": (_Role.Window,),
    "surface": (_Role.Base, _Role.Button, _Role.ToolTipBase),
    "hover": (_Role.AlternateBase,),
    "text": (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText),
    "faint": (_Role.PlaceholderText,),
    "accent": (_Role.Highlight, _Role.Accent),
    "info": (_Role.Link, _Role.LinkVisited),
    "edge": (_Role.Mid, _Role.Dark),
}
_SIZES = {"small": 0.92, "heading": 1.12, "title": 1.5, "big": 1.75}


class Theme(QObject):
    """The look in force. What paints itself repaints on `changed`."""

    changed = Signal()

    def __init__(self, app: QApplication) -> None:
        super().__init__(app)
        self._app = app
        self.appearance = "system"
        self.dark = False
        app.setFont(_font(app.font()))
        app.styleHints().colorSchemeChanged.connect(self._apply)

    def choose(self, appearance: str) -> None:
        """One of `APPEARANCES`."""
        self.appearance = appearance if appearance in APPEARANCES else "system"
        self._apply()

    def _apply(self) -> None:
        system_dark = self._app.styleHints().colorScheme() == Qt.ColorScheme.Dark
        dark = {"light": False, "dark": True}.get(self.appearance, system_dark)
        if dark == self.dark and self._app.styleSheet():
            return
        self.dark = dark
        colors = {name: pair[dark] for name, pair in _COLORS.items()}
        points = self._app.font().pointSizeF()
        sizes = {name: f"{points * scale:.1f}pt" for name, scale in _SIZES.items()}
        sheet = Template(bundled("resources", "window.qss").read_text(encoding="utf-8"))
        icons = bundled("resources", "icons").as_posix()
        self._app.setPalette(_palette(colors))
        self._app.setStyleSheet(sheet.substitute(colors | sizes, icons=icons))
        self.changed.emit()


@cache
def theme() -> Theme:
    app = QApplication.instance()
    assert isinstance(app, QApplication)
    return Theme(app)


def color(name: str) -> QColor:
    """A color of the current look, by its name or by a tone."""
    return QColor(_COLORS["text" if name == "neutral" else name][theme().dark])


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property that the style sheet selects on."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
            widget.style().unpolish(widget)
            widget.style().polish(widget)
            widget.update()


def _font(system: QFont) -> QFont:
    """The bill's own typeface, never smaller than the user's system font."""
    for path in sorted(bundled("resources", "fonts").glob("*.ttf")):
        QFontDatabase.addApplicationFont(str(path))
    font = QFont(["Source Sans 3", system.family()])
    font.setPointSizeF(max(10.5, system.pointSizeF() * 1.08))
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    return font


def _palette(colors: dict[str, str]) -> QPalette:
    palette = QPalette(QColor(colors["surface"]), QColor(colors["window"]))
    for name, roles in _PALETTE.items():
        for role in roles:
            palette.setColor(role, QColor(colors[name]))
    palette.setColor(_Role.HighlightedText, QColor("white"))
    for role in _PALETTE["text"]:
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor(colors["faint"]))
    return palette
