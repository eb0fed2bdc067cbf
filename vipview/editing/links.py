"""A draft as the query of a link: ?v=1&s=<JSON, deflated, in URL-safe base 64>."""

import json
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Mapping
from typing import Any

from vipcore import limits
from vipcore.errors import InputError
from vipcore.resources import ASSETS
from vipview.editing.draft import Draft

VERSION = "1"
TOO_LARGE = "kept"  # stands in the address of a problem that its own tab alone can open
LONGEST = 6_000  # proxies commonly refuse a request line over 8 kB
_MOST_INFLATED = 2 * limits.TEXT_BYTES
_DAMAGED = "This link is damaged or cut short. Ask for it again, or for the problem file."


def encode(draft: Draft) -> dict[str, str] | None:
    """The query, or None if the problem is too large for a link."""
    state = draft.as_data()
    packed = _packed(state)
    if len(packed) > LONGEST and draft.example:
        # A large example goes by its name, with the fields that differ from it.
        original = _base_text(draft.example)
        state["text"] = {key: text for key, text in draft.text.items() if text != original[key]}
        packed = _packed(state | {"base": draft.example})
    return {"v": VERSION, "s": packed} if len(packed) <= LONGEST else None


def _base_text(example: str) -> dict[str, str]:
    """The text that a link's missing fields come from. It must never change.

    So an example that is reworded leaves its first wording in assets/link_bases.json.
    """
    first = json.loads((ASSETS / "link_bases.json").read_bytes()).get(example)
    return Draft().text | first if first else Draft.of_example(example).text


def _packed(state: dict[str, Any]) -> str:
    text = json.dumps(state, separators=(",", ":"), default=str).encode()
    if len(text) > _MOST_INFLATED:
        return "-" * (LONGEST + 1)
    return deflated(text)


def deflated(content: bytes) -> str:
    """Compressed, in letters that an address may hold."""
    return urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip("=")


def inflated(packed: str) -> bytes | None:
    """What was `deflated`, or None if it is damaged. Too much is refused before it is unpacked."""
    inflater = zlib.decompressobj()
    try:
        data = urlsafe_b64decode(packed[: 100 * LONGEST] + "==")
        content = inflater.decompress(data, _MOST_INFLATED)
    except (ValueError, zlib.error):
        return None
    if inflater.unconsumed_tail or len(content) >= _MOST_INFLATED:
        raise InputError(f"Its text is longer than {limits.TEXT_BYTES // 1000} kB.", "link")
    return content if inflater.eof else None


def decode(query: Mapping[str, str]) -> Draft:
    """The draft in a link's query. A damaged link raises InputError."""
    if query.get("v") != VERSION:
        raise InputError("This link was made by a later VIP Explorer, or is damaged.", "link")
    state = _unpacked(query.get("s", ""))
    if not isinstance(base := state.get("base", ""), str):
        raise InputError(_DAMAGED, "link")
    try:
        return Draft.of_data(state, _base_text(base) if base else None)
    except InputError:
        raise
    except ValueError:
        raise InputError(_DAMAGED, "link") from None


def _unpacked(packed: str) -> dict[str, Any]:
    content = inflated(packed)
    try:
        state = content and json.loads(content)
    except (ValueError, RecursionError):
        state = None
    if not isinstance(state, dict):
        raise InputError(_DAMAGED, "link")
    return state
