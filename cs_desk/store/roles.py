"""The three roles. Each may do all that the one before it may."""

from typing import Literal

Role = Literal["read-only", "clerk", "supervisor"]
ROLES: tuple[Role, ...] = ("read-only", "clerk", "supervisor")
SERVER_ROLES: dict[Role, str] = {
    "read-only": "cs_desk_read_only",
    "clerk": "cs_desk_clerk",
    "supervisor": "cs_desk_supervisor",
}
