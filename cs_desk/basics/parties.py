"""Who a document is from and to."""

from msgspec import Struct

from cs_desk.basics.language import Language


class Letterhead(Struct, frozen=True, omit_defaults=True):
    """The utility's own details. They come from Settings and are never invented."""

    name: str = ""
    address: str = ""  # lines apart with "\n"
    phone: str = ""
    emergency_phone: str = ""
    hours: str = ""
    remit_to: str = ""  # where payments go, if not `address`
    website: str = ""
    # Points to move the mailing address right and down, to suit an envelope's window.
    window_right: int = 0
    window_down: int = 0
    sample: bool = False  # invented data: every document says SAMPLE
    # Each city's name, with the address and phone where it takes complaints.
    city_offices: tuple[tuple[str, str], ...] = ()

    @property
    def complete(self) -> bool:
        return bool(self.name and self.address and self.phone)


class Addressee(Struct, frozen=True, omit_defaults=True):
    name: str = ""
    service_address: str = ""
    mailing_address: str = ""  # if not the service address
    account: str = ""
    language: Language = "en"
