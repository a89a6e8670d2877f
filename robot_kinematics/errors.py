"""The one error that bad input raises."""

from collections.abc import Iterable


class InputError(ValueError):
    """Bad input. The text names the place, what is wrong and the cure."""


def shorten(value: object, width: int = 60) -> str:
    """Quote a user's value on one line of bounded length."""
    text = repr(value)
    return text if len(text) <= width else f"{text[: width - 3]}..."


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence with the nearest known name, or else all of them."""
    from difflib import get_close_matches

    names = list(known)
    if nearest := get_close_matches(wrong[:100].lower(), names, n=1, cutoff=0.6):
        return f"Did you mean '{nearest[0]}'?"
    if not names:
        return "None is defined."
    return f"Use one of: {', '.join(names[:30])}{', ...' if len(names) > 30 else ''}."
