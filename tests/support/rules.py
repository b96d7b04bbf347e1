from datetime import date
from decimal import Decimal

import pytest

from cs_desk.basics.errors import Refusal

D = Decimal
day = date.fromisoformat


def cited(answer):
    """The paragraphs behind an answer, which must also be sayable in both languages."""
    assert answer.verdict and answer.sentence("en") != answer.sentence("es")
    assert all(reason.rule and reason.text for reason in answer.reasons)
    return {reason.rule for reason in answer.reasons}


def refused(work, *arguments, **named):
    """The field that a refusal points at."""
    with pytest.raises(Refusal) as caught:
        work(*arguments, **named)
    return caught.value.field
