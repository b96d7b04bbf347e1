"""One declaration for each account action. Its button, dialog and command are made from it."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Concatenate, Generic, Literal, ParamSpec, TypeVar, get_type_hints, overload

import msgspec

from cs_desk.accounts.text import tidy
from cs_desk.basics.errors import Refusal
from cs_desk.basics.inputs import Input, arguments, inputs_of
from cs_desk.desk.accounts import finding
from cs_desk.desk.actions import retry
from cs_desk.desk.actions.account_file import ACCOUNT, AccountFile, AtDesk
from cs_desk.desk.actions.books import AccountBooks, Done
from cs_desk.desk.actions.outcome import Outcome
from cs_desk.desk.actions.printing import Printout, papers
from cs_desk.desk.desk import AuditRow, Desk, Role
from cs_desk.desk.ledger import limits
from cs_desk.desk.ledger.receipts import receipting
from cs_desk.store import audit

_Inputs = ParamSpec("_Inputs")
_Value = TypeVar("_Value")
_LONGEST_TOKEN = 200
NO_ACCOUNT = 0

# What a line of the timeline stands for. Each is known by its id, or else by its day.
LineRecord = Literal[
    "entry", "read", "charge", "hold", "plan", "notice", "complaint", "meter-test", "reconnection",
    "start", "stop", "meter-change", "demand", "disconnection",
]  # fmt: skip


@dataclass(frozen=True)
class OnLine:
    """The lines that offer an action. An input whose `choices` is `which` starts on the line."""

    title: str  # short, for a button under the timeline
    record: LineRecord
    which: Callable[[AccountFile], Collection[Any]]


@dataclass(frozen=True)
class Final:
    """In place of the key of the action that undoes one: why none can."""

    why: str


@dataclass(frozen=True, kw_only=True)
class Declaration:
    key: str  # the command's name, and the action's in the audit trail. It never changes
    title: str
    confirm: str  # the dialog's button
    done: str  # what is said afterwards
    undo: str | Final
    example: str = ""  # flags, for --help
    intro: str = ""  # above the form, and in --help
    words: str = ""  # what else a clerk might type to find it
    shortcut: str = ""
    danger: bool = False
    role: Role = "clerk"
    why_not: Callable[[AccountFile], str] | None = None  # an empty reason bars nothing
    on_line: OnLine | None = None
    paper: Callable[[Desk, Outcome], Printout | None] = papers
    lock_first: Callable[[Desk, int], None] | None = None  # what is locked before the account
    # Opens the account that the work is given. It takes the named account's file, and its inputs.
    opens: Callable[..., int] | None = None
    names_account: bool = True  # if not, it is done to `NO_ACCOUNT`, and `opens` takes an `AtDesk`

    @overload
    def __call__(  # type: ignore[overload-overlap, unused-ignore]
        self, work: Callable[Concatenate[AccountBooks, _Inputs], None]
    ) -> "AccountAction[_Inputs, Outcome]": ...

    @overload
    def __call__(
        self, work: Callable[Concatenate[AccountBooks, _Inputs], _Value]
    ) -> "AccountAction[_Inputs, _Value]": ...

    def __call__(self, work: Callable[..., Any]) -> "AccountAction[..., Any]":
        return AccountAction(self, work)


account_action = Declaration


class AccountAction(Generic[_Inputs, _Value]):
    """Called as `pay(desk, account_id, *inputs, token="")`.

    That gives what the work returns, or the `Outcome` if it returns nothing.
    """

    def __init__(self, declared: Declaration, work: Callable[..., Any]) -> None:
        self.declared, self.work = declared, work

    @cached_property
    def inputs(self) -> dict[str, Input]:
        opens = self.declared.opens
        return (inputs_of(opens) if opens else {}) | inputs_of(self.work)

    @cached_property
    def value_type(self) -> Any:
        """A retry is given the first try's value, so msgspec must be able to store it."""
        return get_type_hints(self.work)["return"]

    def barred(self, file: AccountFile) -> str:
        """Why this user cannot do it now, if there is a reason."""
        why_not = self.declared.why_not
        return file.desk.lacks(self.declared.role) or (why_not(file) if why_not else "")

    @overload
    def __call__(
        self, desk: Desk, account_id: int, /, *args: _Inputs.args, **kwargs: _Inputs.kwargs
    ) -> _Value: ...

    @overload  # Python's types cannot add a keyword to a function's own
    def __call__(
        self, desk: Desk, account_id: int, /, *args: Any, token: str, **kwargs: Any
    ) -> _Value: ...

    def __call__(self, desk: Desk, account_id: int, /, *args: Any, **kwargs: Any) -> Any:
        token = kwargs.pop("token", "")
        _books, *named = inspect.signature(self.work).bind(None, *args, **kwargs).arguments.items()
        given = dict(named)
        done = self._run(desk, account_id, given, lambda _: given, token)
        return done.outcome if self.value_type is type(None) else done.value

    def perform(
        self, desk: Desk, account_id: int, values: Mapping[str, Any], token: str = ""
    ) -> Done[Any]:
        """For a form or a script. `values` are by name, and one left out takes its default.

        A value that is no input's goes to the work's parameter of that name.
        """
        others = {} if self.declared.opens else self._undeclared(values)
        return self._run(
            desk, account_id, values, lambda f: arguments(self.work, values, f) | others, token
        )

    def as_asked(self, desk: Desk, account_id: int, kept: str) -> Done[Any]:
        """With the keywords that a request has kept."""
        types = get_type_hints(self.work)
        try:
            named = msgspec.json.decode(kept, type=dict[str, msgspec.Raw])
            given = {name: msgspec.json.decode(named[name], type=types[name]) for name in named}
        except (msgspec.DecodeError, KeyError):
            raise Refusal("Its details cannot be read.") from None
        return self._run(desk, account_id, given, lambda _: given, "")

    def _run(
        self,
        desk: Desk,
        account_id: int,
        given: Mapping[str, Any],
        keywords: Callable[[AccountFile], Mapping[str, Any]],
        token: str,
    ) -> Done[Any]:
        declared, token = self.declared, tidy(token, "token", _LONGEST_TOKEN)
        desk.require(declared.role, declared.title[0].lower() + declared.title[1:])
        outer = list(desk.under_way)
        with desk.action(declared.key, needs=declared.role, token=token) as action:
            if action.repeat:
                return retry.recall(desk, action, self._asked(account_id, given), self.value_type)
            books = self._locked(desk, action, account_id, given)
            joined = next((each for each in outer if each.account == action.account), None)
            file = AccountFile(desk, books.account)
            if not (joined or declared.opens) and (reason := self.barred(file)):
                raise Refusal(reason)
            if outer or not self._may_wait(desk):
                value = self._work(books, keywords(file))
            else:
                value, books = None, self._work_or_wait(books, keywords(file))
            others = tuple(other.outcome() for other in books.others)
            done = Done(books.outcome(), others, tuple(books.figures), value)
            for other in books.others:
                audit.record(desk.db, other.action, desk.clerk, desk.now())
            if joined:
                joined.take_in(action)
            elif token:
                action.result = retry.remember(self._asked(account_id, given), books, done)
            return done

    def _undeclared(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if name not in self.inputs}

    def _open(
        self, opens: Callable[..., int], desk: Desk, account_id: int, given: Mapping[str, Any]
    ) -> int:
        about = AtDesk(desk)
        if self.declared.names_account:
            about = file = AccountFile(desk, finding.account(desk, account_id))
            if reason := self.barred(file):
                raise Refusal(reason)
        return opens(about, **arguments(opens, given, about) | self._undeclared(given))

    def _work(self, books: AccountBooks, keywords: Mapping[str, Any]) -> Any:
        with receipting(books.desk, books.account.id):
            return self.work(books, **keywords)

    def _may_wait(self, desk: Desk) -> bool:
        """One that cannot is refused when it is over a limit.

        One that waits has no value to return, opens no account, and has its inputs stored.
        """
        if desk.may("supervisor") or self.declared.opens or self.value_type is not type(None):
            return False
        return not any(each.private for each in self.inputs.values())

    def _work_or_wait(self, books: AccountBooks, keywords: Mapping[str, Any]) -> AccountBooks:
        """Over one of the clerk's limits, all of the work is undone and a request is kept."""
        desk, action, account = books.desk, books.action, books.account
        try:
            with desk.db.transaction():
                self._work(books, keywords)
        except limits.OverLimit as over:
            action.detail, action.parts = "", []
            books = AccountBooks(desk, action, account)
            books.notes.append(limits.ask(desk, account, over, self.declared.key, keywords))
        return books

    def _asked(self, account_id: int, given: Mapping[str, Any]) -> str:
        private = {name for name, each in self.inputs.items() if each.private}
        return retry.fingerprint(account_id, {k: v for k, v in given.items() if k not in private})

    def _locked(
        self, desk: Desk, action: AuditRow, account_id: int, given: Mapping[str, Any]
    ) -> AccountBooks:
        """Two accounts are locked at once, so that two desks cannot each hold one of them."""
        if self.declared.opens:
            account_id = self._open(self.declared.opens, desk, account_id, given)
        if self.declared.lock_first:
            self.declared.lock_first(desk, account_id)
        named = (name for name, each in self.inputs.items() if each.kind is ACCOUNT)
        if numbers := [given[name] for name in named if given.get(name)]:
            others = finding.accounts_by_number(desk, numbers).values()
            desk.db.lock("accounts", [account_id, *others])
        return AccountBooks(desk, action, finding.locked(desk, account_id))
