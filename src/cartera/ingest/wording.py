"""How messages show a file's values and counts."""

from collections.abc import Iterable

EXACT_POINT = "\ue02e"
"""Stands for the decimal point of a number that its file stores as a number, and so can never group thousands."""


def printable(text: str, limit: int = 60) -> str:
    """A file's text, cut short and with its control characters spelled out."""
    text = text.replace(EXACT_POINT, ".")
    shown = "".join(sign if sign.isprintable() else repr(sign)[1:-1] for sign in text[:limit])
    return shown + "..." * (len(text) > limit)


def quoted(text: str) -> str:
    """The same, in quotes."""
    return f'"{printable(text)}"'


def counted(number: int, noun: str) -> str:
    """A count with its noun: "1 row", "1,200 rows"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"


def listed(names: Iterable[str], limit: int = 12) -> str:
    """Names with commas between them, and a count for those beyond `limit`."""
    shown = [printable(name, 100) for name in names]
    return ", ".join(shown[:limit]) + (f" and {len(shown) - limit:,} more" if len(shown) > limit else "")
