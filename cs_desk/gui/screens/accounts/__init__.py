"""Accounts: find the caller, then their whole history and all that can be done for them."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QStackedWidget, QWidget

from cs_desk.accounts.model import Match
from cs_desk.desk.accounts import finding
from cs_desk.gui.screen import Screen, Shell, load
from cs_desk.gui.screens.accounts.search import Matches, SearchBox, as_match
from cs_desk.gui.screens.accounts.view import AccountView
from cs_desk.gui.screens.accounts.visit import Counter
from cs_desk.gui.widgets.buttons import Button, keys_text
from cs_desk.gui.widgets.layout import EmptyState, add, row
from cs_desk.gui.widgets.text import Label

_MOST_RECENT = 15


class AccountsScreen(Screen):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._counter = Counter(shell, self, self.open)
        self._recent: dict[int, Match] = {}
        self.matches = Matches()
        asks = f"Name, address, phone, account or meter number ({keys_text('Ctrl+F')})"
        self.search = SearchBox(self.matches.table, "Find an account", asks)
        self.view = AccountView(self._counter)
        self._start = Button("Start service", self._start_service, icon="add", shortcut="Ctrl+N")
        self._import = Button("Import", self._import_file, icon="open")
        cash = Button("Cash report", self._cash_report, icon="money")
        self._first_start = Button("Start service", self._start_service, "primary", "add")
        self._first_import = Button("Import accounts", self._import_file, icon="open")
        self._settings = Button("Open Settings", lambda: shell.open("settings"), "primary")
        sample = Button("Try the sample data", shell.show_sample)
        self._empty = EmptyState(
            "accounts",
            "No accounts yet",
            "",
            self._settings,
            self._first_start,
            self._first_import,
            sample,
        )
        self._waiting = EmptyState(
            "search",
            "Find the caller",
            "Type any part of a name, address, phone, account or meter number.\n"
            "Up and Down pick a match, and Enter opens it."
            + (
                '\nIn this sample, type "example" to list one of each situation.'
                if self.desk.demo
                else ""
            ),
        )
        self._pages = QStackedWidget()
        for page in (self._empty, self._waiting, self.matches, self.view):
            self._pages.addWidget(page)
        top = row(Label("Accounts", "title"), (self.search, 1), self._start, cash, self._import)
        add(self.body, top, (self._pages, 1))
        self.body.setContentsMargins(16, 12, 16, 12)
        self.body.setSpacing(10)
        self.setFocusProxy(self.search)

        # Keys that are already waiting are taken first, so that fast typing searches once.
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._turn)
        self.search.textChanged.connect(lambda: self._soon.start())
        self.search.returnPressed.connect(self._open_match)
        self.search.browsing.connect(self._browse)
        self.matches.table.chosen.connect(lambda match: self.open(match.id))
        self.view.typed.connect(self._search_for)
        QShortcut(QKeySequence(Qt.Key.Key_Escape), self, self._leave_search)

    def refresh(self) -> None:
        unset = "" if self.desk.settings().utility else "Choose your utility in Settings first."
        for button in (self._start, self._import, self._first_start, self._first_import):
            self.shell.allow(button, "clerk", unset)
        self._settings.setVisible(bool(unset))
        self._empty.text.setText(
            f"{unset} Then start service or import your accounts. The sample data needs no set-up."
            if unset
            else "Start service for a new customer, or import your accounts from a spreadsheet. "
            "To look around first, try the sample data: it is kept apart from yours."
        )
        if self.view.visit:
            self.view.show_account(self.view.visit.id)
        self._turn()

    def shows_any(self, accounts: set[str]) -> bool:
        """With many desks, reading the open account again after every payment swamps the server."""
        if not (visit := self.view.visit) or self._pages.currentWidget() is not self.view:
            return True
        shown = visit.account, *visit.overview.other_accounts
        return any(account.number in accounts for account in shown)

    def open(self, wanted: int | tuple[int, str]) -> None:
        """An account's id, alone or with the key of an action to start on it."""
        account_id, action = wanted if isinstance(wanted, tuple) else (wanted, "")
        account = self.view.show_account(account_id, to_top=True).account
        self._recent.pop(account_id, None)
        self._recent[account_id] = as_match(account)
        if len(self._recent) > _MOST_RECENT:
            del self._recent[next(iter(self._recent))]
        self._leave_search()
        if action:
            self.view.run(action)

    def start_search(self) -> None:
        self.search.setFocus(Qt.FocusReason.ShortcutFocusReason)
        self.search.selectAll()

    def _turn(self) -> None:
        self._soon.stop()
        page: QWidget = self.view
        if text := self.search.text().strip():
            self.matches.show_found(text, finding.search(self.desk, text, Matches.MOST + 1))
            page = self.matches
        elif not self.view.visit:
            page = self._waiting if finding.has_accounts(self.desk) else self._empty
        self._pages.setCurrentWidget(page)

    def _browse(self) -> None:
        """An arrow key in the box: with nothing typed, it lists the latest callers."""
        if self._soon.isActive():
            self._turn()
        if self._recent and self._pages.currentWidget() is not self.matches:
            self.matches.show_recent(reversed(self._recent.values()))
            self._pages.setCurrentWidget(self.matches)

    def _open_match(self) -> None:
        if self._soon.isActive():
            self._turn()
        if self.matches.isVisible() and (match := self.matches.table.current()):
            self.open(match.id)

    def _search_for(self, text: str) -> None:
        self.start_search()
        self.search.insert(text)

    def _leave_search(self) -> None:
        self.search.clear()
        self._turn()
        if self.view.visit:
            self.view.focus_page()
        else:
            self.search.setFocus()

    def _start_service(self) -> None:
        load(__name__, "dialogs.starting:StartDialog")(self._counter)

    def _cash_report(self) -> None:
        load(__name__, "dialogs.cash_report:cash_report")(self._counter)

    def _import_file(self) -> None:
        from cs_desk.gui.screens.importing.panel import ImportDialog

        dialog = ImportDialog(self.shell, "accounts")
        dialog.finished.connect(self.refresh)
        dialog.open()
