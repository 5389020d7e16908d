"""Names a family's members, and sorts them into the groups and series of its figures."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from checker.inputs.cells.records import Field
from checker.model.bridge import Bridge
from checker.model.family import Member
from checker.model.speeds import in_kmh
from checker.rules.ruleset import RuleSet
from checker.rules.targets import targets_of


def named(
    members: Sequence[tuple[Bridge, str]], crossed: Mapping[str, list[Field]], rules: RuleSet
) -> tuple[Member, ...]:
    """A member is named after whatever tells it from the others."""
    words = [
        {
            "base": base,
            "span": f"{max(bridge.spans):g} m",
            "deck_type": bridge.deck_type,
            "track": bridge.track,
            "line_speed": f"{round(float(in_kmh(bridge.line_speed)), 1):g} km/h",
            "target_pf": f"target {targets_of(bridge, rules)[0]:g}",
        }
        for bridge, base in members
    ]
    differ = {key for key in words[0] if len({each[key] for each in words}) > 1}
    by_span = "span" in crossed
    in_name = {"span" if by_span else "base", *differ & {"base", *crossed}}
    in_group = differ & {"track", "target_pf", *crossed.keys() & {"line_speed"}}
    in_series = {"deck_type", *(differ & {"base"} if by_span else ())}

    def label(own: dict[str, str], keys: set[str]) -> str:
        return ", ".join(word for key, word in own.items() if key in keys)

    return tuple(
        Member(
            replace(bridge, name=label(own, in_name)),
            base,
            label(own, in_group),
            label(own, in_series),
        )
        for (bridge, base), own in zip(members, words, strict=True)
    )
