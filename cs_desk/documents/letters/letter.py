"""The frame of a letter: the bill's head, then one wide column."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from cs_desk.basics.language import say, short_date
from cs_desk.basics.money import dollars
from cs_desk.basics.parties import Addressee, Letterhead
from cs_desk.documents.kit.flow import Flow
from cs_desk.documents.kit.head import account_facts, first_page, side_panel, standing_marks
from cs_desk.documents.kit.page import MUTED, Document
from cs_desk.documents.kit.table import PrintedColumn, PrintedRow, draw_table
from cs_desk.documents.notices import regulator
from cs_desk.tariffs.model import Area


class Letter(Flow):
    """Wording comes from the translations of `topic`, starting with its `title`."""

    def __init__(
        self,
        topic: str,
        letterhead: Letterhead,
        to: Addressee,
        dated: date | None,
        figure: str = "",
        below: Sequence[str] = (),
        facts: Sequence[tuple[str, str]] = (),
        marks: Sequence[str] = (),
        figure_size: float = 22,
        company: str = "",
    ) -> None:
        self.topic, self.letterhead, self.to = topic, letterhead, to
        self.language = language = to.language
        self.marks = tuple(dict.fromkeys((*marks, *standing_marks(letterhead, language))))
        page, self.head_bottom = first_page(letterhead, to, self.marks, company)
        self.side = side_panel(page, self.say("title"), figure, below, figure_size)
        day = short_date(dated, language) if dated else ""
        account_facts(self.side, to, *facts, (say(language, "page.date"), day))
        super().__init__(page, max(self.head_bottom, self.side.y) + 10)

    def say(self, name: str, /, **values: object) -> str:
        return say(self.language, f"{self.topic}.{name}", **values)

    def tell(self, name: str, /, **values: object) -> None:
        self.paragraph(self.say(name, **values))

    def section(self, name: str) -> None:
        self.heading(self.say(name))
        self.y += 2

    def amounts(self, *rows: tuple[str, Decimal], total: tuple[str, Decimal]) -> None:
        table = [PrintedRow((label, dollars(amount))) for label, amount in rows]
        table.append(PrintedRow((total[0], dollars(total[1])), "total"))
        draw_table(self, (PrintedColumn(), PrintedColumn(figures=True)), table, ruled=True)
        self.y += 4

    def questions(self, area: Area | None) -> None:
        """How to reach the utility, and the right to complain: 16 TAC 7.45(5)(H)."""
        language, phone = self.language, self.letterhead.phone
        call = say(language, "page.call" if phone else "page.call_us", phone=phone)
        authority = regulator(language, area, self.letterhead)
        complain = say(language, "page.complain", regulator=authority)
        self.y += 3
        self.paragraph(f"{call} {complain}", self.size - 1, color=MUTED)

    def done(self, *about: str) -> Document:
        """`about` joins the title and account at the head of any later page."""
        language = self.to.language
        title = say(language, f"{self.topic}.title")
        return self.finish(title, language, self.to.account, *about, *self.marks)
