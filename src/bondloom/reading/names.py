"""What a file's, sheet's or column's name says: its words, its date, whether it is a backup."""

import re
from contextlib import suppress
from datetime import date, datetime

_BACKUP_MARKS = {"old", "bak", "backup", "backups", "orig", "copy"}
_WORD = re.compile(r"[A-Z]?[^\W\d_A-Z]+|[A-Z]+(?![^\W\d_A-Z])")
_DATE_PARTS = {
    "%Y": r"\d{4}",
    "%y": r"\d\d",
    "%m": r"\d\d",
    "%d": r"\d\d",
    "%b": "[a-z]{3}",
    "%B": "[a-z]{3,9}",
}


def words_of(name: str) -> list[str]:
    """pricesOld2.csv has the words prices, old and csv."""
    return " ".join(_WORD.findall(name)).lower().replace("back up", "backup").split()


def backup_mark(name: str) -> str | None:
    return next((word for word in words_of(name) if word in _BACKUP_MARKS), None)


def natural_order(name: str) -> list[str]:
    """A key that sorts 9 before 10."""
    return [part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def dates_in_name(name: str, form: str) -> list[date]:
    """The dates that it has in that strptime form. A time of day may follow one directly."""
    digits = _DATE_PARTS
    if not re.search("%[Yymd]%[Yymd]", form):
        digits = digits | dict.fromkeys(("%m", "%d"), r"\d\d?")
    pattern = "".join(digits.get(part) or re.escape(part) for part in re.split("(%.)", form))
    found = set()
    search = rf"(?=(?<!\d)({pattern})(?:\d{{4}}|\d{{6}})?(?!\d))"
    for text in re.findall(search, name, re.IGNORECASE | re.ASCII):
        with suppress(ValueError):
            found.add(datetime.strptime(text, form).date())
    return sorted(day for day in found if 1900 <= day.year <= 2199)


def squeeze(heading: str) -> str:
    """A heading without its case, spaces, punctuation or per cent sign."""
    return re.sub(r"[\W_]", "", heading.casefold())


def places_of(heading: str, header: list[str]) -> list[int]:
    """Where the header has it as written, or else where it has it in another case or spacing."""
    exact = [place for place, cell in enumerate(header) if cell.strip() == heading.strip()]
    key = squeeze(heading)
    return exact or [place for place, cell in enumerate(header) if key and squeeze(cell) == key]
