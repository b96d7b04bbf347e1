"""Account actions for scripts: the public API, which the `do` and `actions` commands use too."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal, localcontext
from functools import partial
from os import PathLike, fspath
from typing import Any, Self

from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import parse_all
from cs_desk.basics.money import EXACT
from cs_desk.basics.names import fold
from cs_desk.desk.accounts.finding import account_by_number
from cs_desk.desk.actions.account_file import AccountFile
from cs_desk.desk.actions.catalog import ACTIONS, find_action
from cs_desk.desk.actions.declaring import NO_ACCOUNT, AccountAction
from cs_desk.desk.desk import Desk
from cs_desk.desk.opening import open_desk
from cs_desk.ledger.kinds import EntryKind

_One = str | int | bool | Decimal | date
Value = _One | list[_One] | tuple[_One, ...] | None


@dataclass(frozen=True)
class ActionInput:
    key: str
    label: str
    required: bool
    choices: dict[str, str] | None  # each value that it may be given, with its title


@dataclass(frozen=True)
class Action:
    key: str
    title: str
    role: str
    barred: str | None  # why it cannot be done now
    undo: str | None  # the key of the action that undoes it
    inputs: tuple[ActionInput, ...]


@dataclass(frozen=True)
class Entry:
    number: str
    kind: EntryKind
    amount: Decimal


@dataclass(frozen=True)
class Result:
    account: str
    balance: Decimal
    entries: tuple[Entry, ...]
    notes: tuple[str, ...]
    repeat: bool  # the token had gone through before, and this is what came of it then
    waits: int | None = None  # the number of the request for what is over the clerk's limit
    _pdf: Callable[[], bytes | None] | None = field(default=None, repr=False, compare=False)

    def pdf(self) -> bytes | None:
        """What the window would open for printing, if anything. Ask while the books are open."""
        return self._pdf() if self._pdf else None


def listed(desk: Desk, number: str) -> tuple[Action, ...]:
    with desk.db.snapshot():
        file = AccountFile(desk, account_by_number(desk, number))
        return tuple(_described(action, file) for action in ACTIONS.values())


def _described(action: AccountAction[..., Any], file: AccountFile) -> Action:
    declared, inputs = action.declared, []
    for each in action.inputs.values():
        titles = each.titles_for(file)
        choices = None if titles is None else {str(key): title for key, title in titles.items()}
        inputs.append(ActionInput(each.key, each.label, each.required, choices))
    return Action(
        key=declared.key,
        title=declared.title,
        role=declared.role,
        barred=action.barred(file) or None,
        undo=declared.undo if isinstance(declared.undo, str) else None,
        inputs=tuple(inputs),
    )


def carry_out(
    desk: Desk,
    action: AccountAction[..., Any],
    number: str,
    values: Mapping[str, Any],
    token: str,
    preview: bool,
) -> Result:
    """`values` are parsed, and by name. A refusal names its input as a script does."""
    if action.declared.names_account:
        account_id = account_by_number(desk, number).id
    else:
        account_id, values = (
            NO_ACCOUNT,
            {**values, "new_number": "" if fold(number) == "new" else number},
        )
    try:
        with desk.db.rehearsal() if preview else desk.db.transaction():
            done = action.perform(desk, account_id, values, token)
            paper = (
                None if preview or done.only_asked else action.declared.paper(desk, done.outcome)
            )
    except Refusal as refusal:
        if at_fault := action.inputs.get(refusal.field):
            refusal.field = at_fault.key
        raise
    outcome = done.outcome
    warnings = dict.fromkeys(text for each in outcome.statements for text in each.bill.warnings)
    return Result(
        account=outcome.account.number,
        balance=outcome.balance,
        entries=tuple(Entry(str(each.id), each.kind, each.amount) for each in outcome.entries),
        notes=(*done.said, *warnings),
        repeat=outcome.repeat,
        waits=outcome.waits,
        _pdf=paper[1] if paper else None,
    )


class Books:
    """One user's open database, from `open_books`. Use it from one thread."""

    def __init__(self, desk: Desk) -> None:
        self._desk: Desk | None = desk

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._desk:
            self._desk.close()
        self._desk = None

    def actions(self, account: str) -> tuple[Action, ...]:
        """Every action, with why it is barred on this account now."""
        with self._open() as desk:
            return listed(desk, _text(account, "account"))

    def do(self, action: str, account: str, /, *, token: str = "", **inputs: Value) -> Result:
        """`inputs` are the flags of `cs-desk do`. The same `token` twice does it once."""
        return self._carry_out(action, account, inputs, token, preview=False)

    def preview(self, action: str, account: str, /, **inputs: Value) -> Result:
        """What `do` would do. It changes nothing."""
        return self._carry_out(action, account, inputs, "", preview=True)

    def _carry_out(
        self, key: str, account: str, inputs: Mapping[str, Value], token: str, preview: bool
    ) -> Result:
        with self._open() as desk:
            action, number = find_action(_text(key, "action")), _text(account, "account")
            values = parse_all(action.inputs.values(), inputs)
            result = carry_out(desk, action, number, values, _text(token, "token"), preview)
        return replace(result, _pdf=partial(self._print, result)) if result._pdf else result

    def _print(self, result: Result) -> bytes | None:
        with self._open():
            return result.pdf()

    @contextmanager
    def _open(self) -> Iterator[Desk]:
        if self._desk is None:
            raise Refusal("These books are closed. Open them again with open_books.")
        with localcontext(EXACT):
            yield self._desk


def _text(given: object, name: str) -> str:
    if not isinstance(given, str):
        raise Refusal(f"The {name} is text, not {type(given).__name__}. Put it in quotes.", name)
    return given


def open_books(
    db: str | PathLike[str] | None = None, *, demo: bool = False, user: str = "", password: str = ""
) -> Books:
    """The database that `cs-desk --db` or `--demo` would use. A missing one is not made.

    `user` and `password` sign in to a server, where that user's role holds.
    """
    location = None if db is None else fspath(db)
    with localcontext(EXACT):
        return Books(open_desk(location, demo=demo, user=user, password=password, create=demo))
