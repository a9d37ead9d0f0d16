"""Puts measured tables in the manual."""

END = "<!-- end -->"


def placed(page: str, target: str, tables: dict[str, str]) -> str:
    """Put each table between the comment that names it and its make target, and the next END, if the page has those."""
    for name, table in tables.items():
        before, start, rest = page.partition(f"<!-- make {target}: {name} -->")
        if start:
            page = "\n\n".join([before + start, table, END + rest.split(END, 1)[1]])
    return page
