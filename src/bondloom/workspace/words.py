"""How any room words a message. Only the commands print one."""

from collections.abc import Callable, Sequence

Progress = Callable[[str], None]


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that none acts on the terminal."""
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def table_lines(
    header: Sequence[str], rows: Sequence[Sequence[str]], is_numeric: Sequence[bool]
) -> list[str]:
    """Aligned columns. No cell is ever cut short, since half a number is a wrong number."""
    cells = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(len(row[n]) for row in cells) for n in range(len(header))]
    cells.insert(1, ["-" * width for width in widths])
    return [
        "  ".join(
            cell.rjust(width) if right else cell.ljust(width)
            for cell, width, right in zip(row, widths, is_numeric, strict=True)
        ).rstrip()
        for row in cells
    ]


def share_in_words(part: int, whole: int) -> str:
    """Rounded down, so that only all of them is 100%."""
    return f"{1000 * part // whole / 10:g}%"
