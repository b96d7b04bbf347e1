"""A customer who knows nothing but what the papers say, and pays just that on the last day."""

from tests.laws.model import ZERO


class Payer:
    """For one account. The latest paper takes the place of those before it."""

    def __init__(self, takes_discount):
        self.takes_discount = takes_discount
        self.asked = []  # each a day and an amount
        self.withheld = []  # in a dispute, with its last day
        self.signed = []  # a plan's installments, as its agreement has them
        self.agreed = []  # what is left of those, and on no later paper

    def receive(self, paper, today):
        self.asked = [(due.day or today, due.amount) for due in paper.amounts_due]
        if self.takes_discount and (offer := paper.payable.discount):
            by, total = offer
            sooner = [(day, amount) for day, amount in self.asked if day < by]
            self.asked = [*sooner, (by, max(total - _total(sooner), ZERO))]
        withheld = paper.summary.withheld
        self.withheld = [(withheld.day, withheld.amount)] if withheld else []
        still_deferred = paper.summary.deferred - paper.summary.installment
        self.agreed = _less(self.signed, _total(self.signed) - still_deferred)

    def sign(self, installments):
        """A plan is for the whole balance."""
        self.asked, self.withheld = [], []
        self.agreed = self.signed = installments

    def hear_of_resolution(self, today):
        """Money may be withheld only until then, 7.45(6)(D)."""
        self.withheld = [(today, amount) for _, amount in self.withheld]

    def hear_of(self, balance, day):
        """By word of the clerk, and not on paper."""
        if (more := balance - _total((*self.asked, *self.withheld, *self.agreed))) > 0:
            self.asked.append((day, more))

    def due_on(self, day):
        """Takes it off the list."""
        due = _total(each for each in (*self.asked, *self.withheld, *self.agreed) if each[0] <= day)
        self.asked = [each for each in self.asked if each[0] > day]
        self.withheld = [each for each in self.withheld if each[0] > day]
        self.agreed = [each for each in self.agreed if each[0] > day]
        return due


def _total(amounts):
    return sum((amount for _, amount in amounts), ZERO)


def _less(amounts, paid):
    """Taken from the earliest."""
    left = []
    for day, amount in amounts:
        taken = min(max(paid, ZERO), amount)
        paid -= taken
        left.append((day, amount - taken))
    return left
