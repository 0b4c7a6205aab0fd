"""Carries a key such as `Très haut` through Hydra's overrides, whose grammar has no quotes for keys."""

import re
from typing import Any

_ENCODED = re.compile(r"\b_utf8_((?:[0-9a-f]{2})*)\b")
_CONSTANTS = ("null", "true", "false", "inf", "nan")


def encoded(key: str) -> str:
    if re.fullmatch(r"[A-Za-z][\w-]*", key, re.ASCII) and key.lower() not in _CONSTANTS:
        return key
    return f"_utf8_{key.encode(errors='replace').hex()}"


def occur_in(override: str) -> bool:
    return _ENCODED.search(override) is not None


def decoded(text: str) -> str:
    return _ENCODED.sub(lambda found: bytes.fromhex(found[1]).decode(errors="replace"), text)


def decoded_keys(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {decoded(str(key)): decoded_keys(item) for key, item in value.items()}
