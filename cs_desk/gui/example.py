"""The example bill, as typed text."""

import tomllib

from cs_desk.basics.bundled import bundled


def example() -> dict[str, str]:
    return tomllib.loads(bundled("resources", "example.toml").read_text(encoding="utf-8"))


def example_command() -> str:
    flags = {flag: text for flag, text in example().items() if flag not in ("name", "address")}
    quoted = {flag: f'"{text}"' if " " in text else text for flag, text in flags.items()}
    return " ".join(["quote", *(f"--{flag} {text}" for flag, text in quoted.items())])
