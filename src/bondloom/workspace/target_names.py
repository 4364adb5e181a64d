"""Fits the warehouse's names to what PostgreSQL, Excel and file systems allow."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Naming:
    most_bytes: int
    encoding: str = "utf-8"
    forbidden: str = r"\x00"
    reserved: tuple[str, ...] = ()

    def allows(self, name: str) -> bool:
        return (
            0 < len(name.encode(self.encoding)) <= self.most_bytes
            and not re.search(self.forbidden, name)
            and name.casefold() not in self.reserved
        )

    def fit(self, names: Iterable[str], notes: list[str], prefix: str = "") -> dict[str, str]:
        """Each name as the target will have it, with a note for each that had to change."""
        fitted: dict[str, str] = {}
        for name in names:
            is_taken = name.casefold() in map(str.casefold, fitted.values())
            fitted[name] = name if self.allows(name) and not is_taken else self._altered(name)
            if fitted[name] != name:
                notes.append(f"{prefix}{name} is named {fitted[name]} there.")
        return fitted

    def _altered(self, name: str) -> str:
        """The ending comes from the whole name, so it is the same at every export."""
        ending = "_" + hashlib.sha256(name.encode()).hexdigest()[:6]
        start = re.sub(self.forbidden, "_", name)
        return cut(start, self.most_bytes, self.encoding, ending)


def cut(text: str, most_bytes: int, encoding: str, ending: str) -> str:
    """As many whole characters as leave room for the ending, and then the ending."""
    room = most_bytes - len(ending.encode(encoding))
    return text.encode(encoding)[:room].decode(encoding, "ignore") + ending


POSTGRES = Naming(63)
POSTGRES_COLUMN = replace(POSTGRES, reserved=("cmax", "cmin", "ctid", "tableoid", "xmax", "xmin"))
SHEET = Naming(62, "utf-16-le", r"[][:*?/\\\x00-\x1f]|^'|'$", ("contents", "history"))
FILE = Naming(200, "utf-8", r'[][<>:"/\\|?*\x00-\x1f]|^\.', ("aux", "con", "nul", "prn"))
