"""A customer document, redrawn as its details are typed."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import Qt

from cs_desk.basics.errors import quoted
from cs_desk.basics.language import LANGUAGES, Language
from cs_desk.basics.parties import Addressee
from cs_desk.gui.screen import Screen
from cs_desk.gui.screens.calculators.call import Call
from cs_desk.gui.screens.calculators.facts_form import FactsForm
from cs_desk.gui.screens.calculators.place import PlaceFields
from cs_desk.gui.widgets.buttons import Button
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.document import DocumentPane
from cs_desk.gui.widgets.fields import TextField
from cs_desk.gui.widgets.layout import STRETCH, Scrolling, add, column, row
from cs_desk.gui.widgets.text import Banner

if TYPE_CHECKING:
    from cs_desk.documents.kit.page import Document


class LetterDialog(Dialog):
    """Add the document's own fields to `form`, then call `start`."""

    def __init__(self, parent: Screen, title: str, call: Call, *asks: Callable[..., Any]) -> None:
        super().__init__(parent, title)
        self._call = call
        self.place: PlaceFields | None = None
        self.form = FactsForm(parent.desk, *asks)
        self.pane, self._note = DocumentPane(title), Banner(tone="warn")
        self.pane.footer.insertWidget(2, Button("Close", self.reject))
        left = Scrolling(column(self.form, self._note, STRETCH))
        add(self.body, (row((left, 2), (self.pane, 3), gap=16), 1))
        window = parent.window()
        self.resize(min(1120, window.width() - 40), min(900, window.height() - 30))

    def start(self, make: Callable[[Addressee], "Document"]) -> None:
        self._make, to = make, self._call.addressee
        self._texts = (
            TextField("name", "Name", optional=True),
            TextField("service_address", "Service address", optional=True),
            TextField("mailing_address", "Mailing address, if different", optional=True),
            TextField("account", "Account number", 30, optional=True),
        )
        self._language = ChoiceField[Language]("language", "Language", LANGUAGES)
        self._language.set(to.language)
        for field in self._texts:
            field.set(getattr(to, field.key).replace("\n", ", "))
        for field in self._texts[:-1]:
            self.form.add(field)
        self.form.row(self._texts[-1], self._language)
        self.form.changed.connect(self._update)
        self._update()
        self.open()
        blank = (field for field in self.form.fields.values() if field.blank)
        next(blank, self.pane.view).setFocus(Qt.FocusReason.TabFocusReason)

    def _update(self) -> None:
        from cs_desk.documents.kit.font import unprintable
        from cs_desk.documents.kit.writer import pdf

        self.pane.show_pdf(b"", barred="The document is not complete.")
        if self.place:
            with self.form.filling(announce=False):
                self.place.follow()
        name, address, mailing, account = (field.peek() or "" for field in self._texts)
        to = Addressee(name, address, mailing, account, self._language.peek() or "en")
        self._call.addressee = to
        if content := self.form.attempt(lambda: pdf(self._make(to))):
            self.pane.show_pdf(content, f"{self.windowTitle()} {name}")
            lacking = unprintable(name + address + mailing + account)
            fault = f"The document's font lacks {quoted(lacking)}. Spell it in Latin letters."
            self._note.say(fault if lacking else "")
        else:
            marked = self.form.notice.text() or any(f.problem for f in self.form.fields.values())
            self._note.say("" if marked else f"It needs: {'; '.join(self.form.waiting())}")
