"""Names a family's members, and sorts them into the groups and series of its figures."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from checker.model.bridge import Bridge
from checker.model.family import Member
from checker.model.speeds import in_kmh
from checker.rules.ruleset import RuleSet
from checker.rules.targets import targets_of


def named_members(
    bridges: Sequence[Bridge], varied: Collection[str], rules: RuleSet
) -> tuple[Member, ...]:
    """Each bridge has the name of its base, and gets one that says how it differs from the others.

    `varied` are the parameters for which the Study sheet lists values.
    """
    descriptions = [
        {
            "base": bridge.name,
            "span": f"{bridge.span:g} m",
            "deck_type": bridge.deck_type,
            "track": bridge.track,
            "line_speed": f"{round(float(in_kmh(bridge.line_speed)), 1):g} km/h",
            "target_pf": f"target {targets_of(bridge, rules)[0]:g}",
        }
        for bridge in bridges
    ]
    differing = {key for key in descriptions[0] if len({words[key] for words in descriptions}) > 1}
    in_name = differing & {"base", *varied}
    in_group = differing & {"track", "target_pf"}
    in_series = {"deck_type"}
    if "line_speed" in varied:
        in_group |= differing & {"line_speed"}
    if "span" in varied:
        in_name.add("span")
        in_series |= differing & {"base"}
    else:
        in_name.add("base")

    members = []
    for bridge, words in zip(bridges, descriptions, strict=True):
        name, group, series = (
            ", ".join(word for key, word in words.items() if key in keys)
            for keys in (in_name, in_group, in_series)
        )
        members.append(Member(replace(bridge, name=name), bridge.name, group, series))
    return tuple(members)
