"""One worksheet or report: pick it, fill it in, and see the answer as you type."""

from collections.abc import Iterable
from functools import partial
from time import monotonic
from typing import Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QWidget

from cs_desk.basics.errors import Refusal
from cs_desk.basics.files import safe_file_name
from cs_desk.basics.money import rate_text
from cs_desk.desk.rates.figures import figure_kind, figure_scope
from cs_desk.desk.reports.files import write_report
from cs_desk.desk.worksheets.files import as_report
from cs_desk.desk.worksheets.form import LOOSE_MONTH, Incomplete, SheetResult
from cs_desk.desk.worksheets.reports.filing import Filing
from cs_desk.desk.worksheets.sheet import ChangedElsewhere, Sheet, adopt, keep, on_file
from cs_desk.gui.screen import Shell
from cs_desk.gui.screens.tariffs.affected import offer_rebills
from cs_desk.gui.screens.tariffs.where import utility_field
from cs_desk.gui.screens.tariffs.worksheets.answer import WorkedAnswer
from cs_desk.gui.screens.tariffs.worksheets.inputs import SheetInputs
from cs_desk.gui.widgets.buttons import Button, bar
from cs_desk.gui.widgets.choice import ChoiceField
from cs_desk.gui.widgets.dialogs import ActionDialog, Effects
from cs_desk.gui.widgets.fields import Field, LineField
from cs_desk.gui.widgets.files import ask_save
from cs_desk.gui.widgets.form import Form
from cs_desk.gui.widgets.layout import STRETCH, Card, add, clear, column, panel, row
from cs_desk.gui.widgets.tasks import TaskBar
from cs_desk.gui.widgets.text import Label

_KEEP_AFTER = 300  # milliseconds without typing
_FORMATS = {"xlsx": "Excel", "pdf": "PDF"}
_PICKS_ACROSS = 5
_QUICK_SECONDS = 1  # a slower reading is not repeated for every payment at another desk


def _labels(sheet: Sheet) -> dict[str, str]:
    return {box.name: box.label for box in sheet.boxes}


class SheetPage(QWidget):
    def __init__(self, shell: Shell, kind: type[Sheet]) -> None:
        super().__init__()
        self._shell, self._desk, self._kind = shell, shell.desk, kind
        self._filing = issubclass(kind, Filing)
        self.sheet: Sheet | None = None
        self.inputs: SheetInputs | None = None
        self.result: SheetResult | None = None
        self._unkept = self._slow = False
        self._showing: object = None  # the picks of the open worksheet
        self._loaded: object = None  # the picks and the desk's stamp when it was last read
        self.picks, self.tasks = self._make_picks(), TaskBar(self._desk)
        self._keeper = QTimer(self, singleShot=True, interval=_KEEP_AFTER)
        self._keeper.timeout.connect(self.keep)
        self._holder, self.kept_note = column(), Label(kind="small", wrap=True)
        self.answer = WorkedAnswer()
        self._saves = [
            Button(f"Save as {n}…", partial(self._save, end)) for end, n in _FORMATS.items()
        ]
        self._adopt = Button("Adopt as the month's figure", self._ask_to_adopt, "primary")
        self.buttons = row(*self._saves, STRETCH, self._adopt, gap=8)
        if not kind.adoptable:
            self._adopt.hide()
        self.theirs = Button("Use the other desk's", partial(self._settle, mine=False))
        self.mine = Button("Keep mine", partial(self._settle, mine=True))
        self._versions = panel(row(self.theirs, self.mine, STRETCH, gap=8))
        self._versions.hide()
        self._card = Card((self._holder, 1), self.kept_note, self._versions, margin=12)
        shares = (1, 3) if self._filing else (4, 3)
        right = column((self.answer, 1), self.buttons, gap=8)
        halves = row((self._card, shares[0]), (right, shares[1]), gap=14)
        self.setLayout(column(self.picks, self.tasks, (halves, 1), gap=8))
        self.picks.changed.connect(self.refresh)

    def _make_picks(self) -> Form:
        form, desk, kind = Form(), self._desk, self._kind
        self._utility = utility_field(desk)
        fields: list[Field[Any]] = []
        if kind.needs_tariff and not (self._filing and desk.settings().utility):
            fields.append(self._utility)
        else:
            self._utility.setParent(self)
            self._utility.hide()
        listed = kind.choices(desk, desk.pricer(self._utility.value()).book)
        for box in kind.PICKS:
            if box.name in listed:
                fields.append(ChoiceField(box.name, box.label, listed[box.name], optional=True))
                fields[-1].set(None if box.optional else next(iter(listed[box.name]), None))
            else:
                field = LineField(box.name, box.label, box.parse, optional=box.may_be_blank)
                field.set_text(kind.usual(desk.today()).get(box.name, ""))
                fields.append(field)
            if box.optional and isinstance(last := fields[-1], LineField | ChoiceField):
                last.edit.setPlaceholderText("The same" if box.kind is LOOSE_MONTH else "All")
        form.row(*fields, *[STRETCH] * (_PICKS_ACROSS - len(fields)))
        if not fields:
            form.hide()
        return form

    def hideEvent(self, event: QHideEvent) -> None:
        self._loaded = None  # bills may be posted, or other worksheets filled, before it is back
        super().hideEvent(event)

    def reload(self) -> None:
        self._loaded = None
        self.refresh()

    def refresh(self) -> None:
        """Read the desk again, off the window's thread."""
        wanted = self.picks.attempt(self._picked)
        if wanted is None:
            self._loaded = self._showing = None
            self._close("Choose the worksheet", self.picks.waiting())
            return
        state = wanted, self._desk.stamp()
        if state == self._loaded and (self._slow or self.tasks.busy):
            return
        self._loaded, began = state, monotonic()

        def ended() -> None:
            self._slow = monotonic() - began > _QUICK_SECONDS

        utility, picked = wanted
        self.keep()
        if self.sheet and wanted != self._showing:
            self._close("", ())
        self._showing = wanted
        kind = self._kind
        self.tasks.start(
            "Reading the ledger",
            lambda desk, progress: kind(desk, utility, picked, progress),
            self._open,
            lambda refusal: self._close("Nothing to work out", [refusal.message]),
            ended,
        )

    def _picked(self) -> tuple[str, dict[str, str]]:
        utility = self._utility.value()
        listed = self._kind.choices(self._desk, self._desk.pricer(utility).book)
        with self.picks.filling(announce=False):
            for name, choices in listed.items():
                if isinstance(field := self.picks.fields[name], ChoiceField):
                    field.set_choices(choices)
        picked = {box.name: self.picks.fields[box.name].maybe() for box in self._kind.PICKS}
        return utility, {name: str(value or "") for name, value in picked.items()}

    def _close(self, verdict: str, reasons: Iterable[str]) -> None:
        self.keep()
        self.sheet = self.inputs = None
        self._unkept = False
        clear(self._holder)
        self._card.hide()
        self.answer.wait(verdict, reasons)
        self._offer(None)

    def _open(self, sheet: Sheet) -> None:
        if self._showing is None:  # the picks were spoiled while it loaded
            return
        # This desk may have kept more while it loaded. Unkept typing stays on its own base.
        old = self.sheet
        sheet.kept = old.kept if old and self._unkept else on_file(self._desk, sheet)
        if self.inputs and old and old.kept == sheet.kept and _labels(old) == _labels(sheet):
            self.inputs.offer_rows(sheet, self.inputs.typed())
        else:
            self._fill(sheet)
        self.sheet = sheet
        self._card.setVisible(bool(sheet.boxes or sheet.grids))
        if not self._unkept:
            self._tell_kept("")
        self._work()

    def _fill(self, sheet: Sheet) -> None:
        clear(self._holder)
        self.inputs = SheetInputs(sheet, 1 if self._filing else 3)
        self.inputs.changed.connect(self._edited)
        add(self._holder, (self.inputs, 1))

    def _settle(self, mine: bool) -> None:
        assert self.sheet
        self.sheet.kept = on_file(self._desk, self.sheet)
        if mine:
            self.keep()
            return
        self._unkept = False
        self._fill(self.sheet)
        self._tell_kept("")
        self._work()

    def _edited(self) -> None:
        self._unkept = True
        self._keeper.start()
        self._work()

    def _work(self) -> None:
        sheet, inputs = self.sheet, self.inputs
        assert sheet and inputs
        typed = inputs.typed()
        inputs.offer(sheet.suggestions(typed))

        def worked() -> SheetResult | Incomplete:
            try:
                return sheet.work(typed)
            except Incomplete as incomplete:
                return incomplete

        outcome = inputs.form.attempt(worked)
        inputs.form.notice.say("")  # it shows on the right, where the answer would be
        if isinstance(outcome, SheetResult):
            self.answer.show_result(outcome, self._sources(sheet, outcome))
        elif outcome:
            self.answer.wait("Still needed", (problem.message for problem in outcome.problems))
        else:
            self.answer.wait("No answer yet", (p.message for p in inputs.form.problems))
        self._offer(outcome if isinstance(outcome, SheetResult) else None)

    def _sources(self, sheet: Sheet, result: SheetResult) -> list[str]:
        if result.report:
            return list(result.report.notes)
        used = ((box.label, result.inputs.get(box.name)) for box in sheet.boxes)
        notes = [f"{name}: {k.source}." for name, k in used if k and k.source != "typed"]
        return [*notes, f"Source: {sheet.source}."]

    def _offer(self, result: SheetResult | None) -> None:
        self.result = result
        reason = "" if result else "Complete the worksheet first."
        for button in self._saves:
            bar(button, reason)
        left_out = " ".join(result.left_out) if result else ""
        self._shell.allow(self._adopt, "supervisor", reason or left_out)

    def keep(self) -> None:
        self._keeper.stop()
        sheet, inputs = self.sheet, self.inputs
        if sheet and inputs and self._desk.may("supervisor") and self._unkept:
            try:
                keep(self._desk, sheet, inputs.typed())
            except Refusal as refusal:
                self._tell_kept(refusal.message)
                self._versions.setVisible(isinstance(refusal, ChangedElsewhere))
            else:
                self._unkept = False
                self._tell_kept("")

    def _tell_kept(self, problem: str) -> None:
        self._versions.hide()
        if problem:
            self.kept_note.say(f"Not kept. {problem}", "bad")
        else:
            whose = (
                "What you type" if self._desk.may("supervisor") else "Only what a supervisor types"
            )
            self.kept_note.say(f"{whose} is kept. Gray figures are the desk's; type over them.")

    def _save(self, ending: str) -> None:
        assert self.sheet and self.result
        report = as_report(self.sheet, self.result)
        picked = " ".join(str(value) for value in self.sheet.picked.values())
        name = f"{safe_file_name(f'{self.sheet.name} {picked}')}.{ending}"
        if path := ask_save(self, "Save", name, f"{_FORMATS[ending]} (*.{ending})"):
            write_report(report, self._desk.settings().letterhead, path)
            self._shell.toast(f"Saved {path.name}.")

    def _ask_to_adopt(self) -> None:
        sheet, result, desk = self.sheet, self.result, self._desk
        assert sheet and self.inputs and result and result.figure
        typed, figure = self.inputs.typed(), result.figure

        def effects() -> Effects:
            kind = figure_kind(desk, sheet.utility, figure.key)
            where = figure.area, figure.zone, figure.customer_class, figure.cycle
            old = desk.figures(sheet.utility).find(kind, figure.start, *where)
            return [
                (f"{kind.title}, {figure_scope(kind, figure)}", result.headline),
                ("On file now", f"{rate_text(old.value)} per {sheet.unit}" if old else "None"),
                *result.warnings,
            ]

        def adopted(detail: str) -> None:
            self._shell.toast(f"Adopted. {detail}")
            if sheet.has_ledger:
                offer_rebills(self._shell, self, figure.start)

        dialog = ActionDialog(self, "Adopt this figure", "Adopt", "Every desk will bill with it.")
        dialog.start(lambda: adopt(desk, sheet, typed), effects, adopted)
