"""A document's preview, with Save PDF and Print."""

from PySide6.QtWidgets import QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.basics.files import safe_file_name, write_bytes
from cs_desk.gui.widgets import files
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.dialogs import Dialog
from cs_desk.gui.widgets.layout import STRETCH, add, column, row
from cs_desk.gui.widgets.pages import PageView
from cs_desk.gui.widgets.text import Banner, Label


class DocumentPane(QWidget):
    """`footer` is the row under the pages; a screen may add to it."""

    def __init__(self, name: str = "Document preview") -> None:
        super().__init__()
        self.view = PageView(name)
        self.notice = Banner()
        self.save_button = Button("Save PDF", self.save, icon="save", shortcut="Ctrl+S")
        self.print_button = Button("Print", self.send_to_printer, "primary", "print", "Ctrl+P")
        self._count = Label(kind="small")
        self.tools = row(
            Button("Zoom out", self.view.zoom_out, "quiet", "minus", "Ctrl+-", icon_only=True),
            Button("Zoom in", self.view.zoom_in, "quiet", "add", "Ctrl+=", icon_only=True),
            Button("Whole page", self.view.toggle_fit, "quiet", "fit", "Ctrl+0", icon_only=True),
            self._count,
            gap=2,
        )
        self.footer = row(self.tools, STRETCH, self.save_button, self.print_button, gap=8)
        self.body = column((self.view, 1), self.notice, self.footer, gap=8)
        self.setLayout(self.body)
        self.show_pdf(b"", barred="There is no document yet.")

    @property
    def content(self) -> bytes:
        return self.view.content

    def show_pdf(self, content: bytes, title: str = "document", barred: str = "") -> None:
        """`title` names the file and the print job. `barred` says why neither can be made."""
        if content != self.content:
            self.notice.say("")
        self._title = title
        self.view.show_pdf(content)
        pages = self.view.pdf.pageCount()
        self._count.setText(f" {pages:,} pages" if pages > 1 else "")
        bar(self.save_button, barred)
        bar(self.print_button, barred)

    def save(self) -> None:
        content = self.content
        name = f"{safe_file_name(self._title)}.pdf"
        if path := files.ask_save(self, "Save PDF", name, "PDF (*.pdf)"):
            try:
                write_bytes(path, content)
                self.notice.say(f"Saved {path}", "good")
            except Refusal as refusal:
                self.notice.say(refusal.message, "bad")

    def send_to_printer(self) -> None:
        from cs_desk.gui.widgets.printing import print_with_dialog

        try:
            if print_with_dialog(self, self.content, self._title):
                self.notice.say("Sent to the printer.", "good")
        except Refusal as refusal:
            self.notice.say(refusal.message, "bad")


class DocumentDialog(Dialog):
    def __init__(self, parent: QWidget, title: str, content: bytes) -> None:
        super().__init__(parent, title)
        self.pane = DocumentPane(title)
        self.pane.show_pdf(content, title)
        self.pane.footer.insertWidget(2, Button("Close", self.reject))
        add(self.body, (self.pane, 1))
        self.resize(760, min(900, parent.window().height() - 40))
        self.pane.print_button.setDefault(True)
        self.pane.view.setFocus()
