"""What goes wrong, in the terms a user needs to put it right."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Fault:
    """One thing wrong with a user's file or command, and what to do about it."""

    file: str
    cause: str
    remedy: str
    row: int | None = None
    column: str | None = None

    @property
    def place(self) -> str:
        is_toml = self.file.endswith(".toml")
        parts = [self.file]
        if self.row is not None:
            parts.append(f"{'line' if self.file.endswith(('.toml', '.sql')) else 'row'} {self.row}")
        if self.column is not None:
            parts.append(f"{'key' if is_toml else 'column'} {self.column}")
        return ", ".join(parts)

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}. {self.remedy}"


class InputError(Exception):
    """Bad input or usage. Nothing was published, and the command exits with 2."""

    def __init__(self, *faults: Fault) -> None:
        self.faults = sorted(faults, key=lambda fault: (fault.file, fault.row or 0))
        super().__init__("\n".join(map(str, self.faults)))


class BuildError(Exception):
    """A failure that is not the input's fault. The command exits with 1."""


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that was most likely meant, if any is close."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(word.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[matches[0]] if matches else None


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A question to put before a remedy, or nothing."""
    match = nearest(word, known)
    return f"Did you mean {match}? " if match else ""
