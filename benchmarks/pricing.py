"""Full itemized pricing beside a bare Decimal loop over the same lines. Target: within 6x."""

import argparse
import time
from datetime import date
from decimal import ROUND_HALF_UP, Decimal

from cs_desk.billing.bill import BillRequest, MeterSpan
from cs_desk.billing.pricing import Pricer
from cs_desk.tariffs.figures import Figure, FigureBook
from cs_desk.tariffs.reader import read_tariff, shipped_files

START, END, CENT = date(2026, 11, 15), date(2026, 12, 15), Decimal("0.01")
INVENTED = {
    "gas-cost": "0.61",
    "wna": "-0.0393",
    "franchise": "0.05",
    "gross-receipts": "0.02037",
    "sales-tax": "0.02",
}


def bare(reads, monthly, unit_rates, tax_rates):
    totals = []
    for opening, closing in reads:
        quantity, total = closing - opening, monthly
        for rate in unit_rates:
            total += (quantity * rate).quantize(CENT, ROUND_HALF_UP)
        for rate in tax_rates:
            total += (total * rate).quantize(CENT, ROUND_HALF_UP)
        totals.append(total)
    return totals


def timed(work):
    began = time.perf_counter()
    result = work()
    return time.perf_counter() - began, result


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bills", type=int, default=50_000)
    count = parser.parse_args().bills
    tariff = read_tariff(next(path for path in shipped_files() if path.stem == "sienergy"))
    figures = (Figure(key, Decimal(text), END.replace(day=1)) for key, text in INVENTED.items())
    pricer = Pricer(tariff, FigureBook(figures))
    reads = [(Decimal(1000), Decimal(1000 + number % 300)) for number in range(count)]
    requests = [
        BillRequest(
            area="Conroe",
            customer_class="residential",
            meters=(MeterSpan(START, END, *pair),),
            issued=END,
        )
        for pair in reads
    ]
    lines = pricer.price(requests[0]).lines
    rates = [[line.rate for line in lines if line.measure == m] for m in ("unit", "percent")]
    ours, theirs = [], []
    for _ in range(5):
        seconds, priced = timed(lambda: [pricer.price(request).total for request in requests])
        ours.append(seconds)
        seconds, looped = timed(lambda: bare(reads, lines[0].amount, *rates))
        theirs.append(seconds)
        assert priced == looped
    each, baseline = min(ours) / count * 1e6, min(theirs) / count * 1e6
    print(f"{count:,} bills of {len(lines)} lines, best of 5, totals equal")
    print(
        f"priced: {each:.2f} us  bare loop: {baseline:.2f} us  {each / baseline:.2f}x (target 6x)"
    )


if __name__ == "__main__":
    main()
