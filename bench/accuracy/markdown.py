"""Tables and verdicts as Markdown."""

from collections.abc import Iterable, Sequence


def _cell(value: object) -> str:
    return f"{value:#.3g}".rstrip(".") if isinstance(value, float) else str(value)


def table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Floats get three digits."""
    lines = ["| " + " | ".join(map(_cell, row)) + " |" for row in [headings, *rows]]
    return "\n".join([lines[0], "|---" + "|--:" * (len(headings) - 1) + "|", *lines[1:]])


def target(statement: str, met: bool) -> str:
    return f"Target: {statement}: {'met' if met else '**missed**'}."


def paragraphs(*parts: str) -> str:
    return "\n\n".join(parts)
