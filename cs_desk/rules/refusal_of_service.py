"""The grounds on which an applicant may and may not be refused: 7.45(3)."""

from typing import Annotated

from msgspec import Struct

from cs_desk.basics.inputs import Input, ValueKind
from cs_desk.basics.language import Phrase, phrase
from cs_desk.basics.names import unknown
from cs_desk.rules.answer import Answer, Reason
from cs_desk.rules.complaints import regulator


class Ground(Struct, frozen=True):
    rule: str
    title: str
    lawful: bool = False


GROUNDS = {
    "regulations": Ground("7.45(3)(A)", "State, city or filed service rules not yet met", True),
    "facilities": Ground("7.45(3)(A)(i)", "Hazardous or inadequate installation", True),
    "debt": Ground("7.45(3)(A)(ii)", "Owes a utility for gas service", True),
    "deposit": Ground("7.45(3)(A)(iii)", "Refuses a required deposit", True),
    "equipment": Ground("7.45(3)(C)(iv)", "Interfering equipment, after notice and time", True),
    "written-guarantee": Ground("7.45(3)(C)(v)", "Owes on a written guarantee", True),
    "evasion": Ground("7.45(3)(C)(vi)", "Changed the name on the account to avoid a bill", True),
    "disputed-debt": Ground("7.45(3)(A)(ii)", "A disputed debt, with any required deposit paid"),
    "earlier-occupant": Ground("7.45(3)(C)(i)", "An earlier occupant's debt"),
    "non-utility": Ground("7.45(3)(C)(ii)", "Unpaid merchandise or non-utility service"),
    "old-misapplied-rates": Ground("7.45(3)(C)(iii)", "Rates misapplied over six months ago"),
    "equipment-no-notice": Ground("7.45(3)(C)(iv)", "Interfering equipment, with no notice yet"),
    "unwritten-guarantee": Ground("7.45(3)(C)(v)", "Another's bill, with no written guarantee"),
    "same-address": Ground("7.45(3)(C)(vi)", "Another customer's bill at the same address"),
}
_GROUND = Input(
    "Ground",
    ValueKind("text", str),
    placeholder="Why",
    help=f"One of: {', '.join(GROUNDS)}.",
    choices=lambda _: {key: ground.title for key, ground in GROUNDS.items()},
)


class ServiceRefusal(Answer, frozen=True, kw_only=True):
    ground: Ground
    basis: Phrase | None  # a whole sentence for the applicant; None when we may not refuse
    regulator: Phrase


def decide_refusal(ground: Annotated[str, _GROUND], *, incorporated: bool) -> ServiceRefusal:
    if ground not in GROUNDS:
        raise unknown("ground", ground, GROUNDS, "ground")
    found, authority = GROUNDS[ground], regulator(incorporated)
    if not found.lawful:
        return ServiceRefusal(
            outcome="no",
            verdict="May not refuse service",
            reasons=(Reason(found.rule, f"{found.title}: not a ground for refusal."),),
            script=(phrase("answers.refusal_none"),),
            ground=found,
            basis=None,
            regulator=authority,
        )
    basis = phrase(f"answers.ground_{ground.replace('-', '_')}")
    heard_by = "the city" if incorporated else authority.text()
    return ServiceRefusal(
        outcome="yes",
        verdict="May refuse service",
        reasons=(
            Reason(found.rule, f"{found.title}: service may wait until this is put right."),
            Reason("7.45(3)(B)", f"Say why, and that they may complain to {heard_by}."),
        ),
        script=(phrase("answers.refusal_made"), basis, phrase("answers.complain", to=authority)),
        ground=found,
        basis=basis,
        regulator=authority,
    )
