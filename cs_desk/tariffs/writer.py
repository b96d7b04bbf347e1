"""Writing a tariff file."""

import tomli_w

from cs_desk.tariffs.codec import to_tables
from cs_desk.tariffs.model import Tariff


def tariff_toml(tariff: Tariff) -> str:
    """Text that `parse_tariff` reads back to an equal tariff."""
    return tomli_w.dumps(to_tables(tariff))
