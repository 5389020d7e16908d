"""Rewrites the parameter tables of the docs from the code: python docs/update_tables.py"""

import re
from pathlib import Path

from checker.model import parameters

PAGES = [
    Path(__file__).with_name(name) for name in ("input.md", "decks.md", "study.md", "track.md")
]


def table(rows):
    lines = ["| Name | Meaning | Values | If blank |", "|---|---|---|---|"]
    for parameter in rows:
        values = ", ".join(f"`{choice}`" for choice in parameter.choices)
        if parameter.unit:
            unit = "" if parameter.unit == "-" else f" {parameter.unit}"
            low, high = (
                f"{limit:.0f}" if parameter.whole else f"{limit:g}" for limit in parameter.limits
            )
            values = f"{low} to {high}{unit}"
        lines.append(
            f"| `{parameter.name}` | {parameter.help} | {values} | {parameter.default_text} |"
        )
    return "\n".join(lines)


def tables(name):
    """The parameters of a bridge have a table for each group of the blank workbook."""
    if name != "BRIDGE":
        return table(getattr(parameters, name).values())
    return "\n\n".join(
        f"### {title}\n\n{table(map(parameters.BRIDGE.get, names))}"
        for title, names in parameters.BRIDGE_GROUPS.items()
    )


def updated(text):
    return re.sub(
        r"<!-- (\w+) -->\n.*?<!-- end -->",
        lambda match: f"<!-- {match[1]} -->\n{tables(match[1])}\n<!-- end -->",
        text,
        flags=re.DOTALL,
    )


if __name__ == "__main__":
    for page in PAGES:
        page.write_text(updated(page.read_text(encoding="utf-8")), encoding="utf-8")
