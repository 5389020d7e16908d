"""What `railspan rules` and `railspan trains` print."""

from itertools import groupby

from checker.assessment.bridge_result import train_summary
from checker.cli.terminal.console import console, say, show_table
from checker.model.speeds import in_kmh
from checker.model.train import Train
from checker.report import wording
from checker.rules import catalogue
from checker.rules.ruleset import BASE, TITLES, Rule, shipped, shipped_names
from checker.rules.speed_ranges import low_speed

_STATUSES = {
    "agreed": "Two or more independent sources give the same values.",
    "one source": "One paper or program gives the values.",
    "recalled": "The values are from memory of the standard.",
}


def show_rules() -> None:
    for name in shipped_names():
        rule_set = shipped(name)
        say(f"Rule set '{name}': {rule_set.title}", "bold")
        if name != BASE:
            say(f"All rules that are not listed here are those of '{BASE}'.")
        for key, rule in rule_set.rules.items():
            if name == BASE or rule != shipped(BASE)[key]:
                _show_rule(key, rule)
        console().print()
    show_table(("Status", "Meaning"), _STATUSES.items())
    say("Confirm each value in your own copy of the standard and your National Annex.")


def _show_rule(key: str, rule: Rule) -> None:
    """With the names and values that a user's rule file can set."""
    console().print(f"\n{TITLES[key]} [{key}]", style="bold")
    lines = [f"Source: {rule.clause}", f"Status: {rule.status}"]
    lines += [f"{name} = {value}" for name, value in rule.values.items()]
    for line in lines:
        console().print(f"  {line}", soft_wrap=True)


def show_trains() -> None:
    loads = "Maximum axle\nload (kN)", "Total load\n(kN)"
    headings = "Train", "Axles", "Length\n(m)", *loads, "Maximum speed\n(km/h)"
    show_table(headings, map(_train_row, (*catalogue.hslm_a(), *catalogue.real_trains())))

    say("Names for sets of trains:", "bold")
    for name, trains in catalogue.train_sets().items():
        say(f"- {name}: {', '.join(train.name for train in trains)}")

    say("Sources, and how well they are confirmed:", "bold")
    say(f"- {catalogue.HSLM_A}: {catalogue.hslm_a()[0].source}")
    for source, group in groupby(catalogue.real_trains(), key=lambda train: train.source):
        say(f"- {', '.join(train.name for train in group)}: {source}")

    hslm_b = shipped(BASE)["hslm_b"]
    with_vehicles = ", ".join(vehicles.train.name for vehicles in catalogue.shipped_vehicles())
    say("Notes:", "bold")
    say(
        f"- HSLM-B is for spans under {hslm_b['below_span_m']:g} m. It has N loads of "
        f"{hslm_b['axle_load_kn']:g} kN at a spacing d. Read N and d from {hslm_b.clause}, and "
        "enter them as hslm_b_axles and hslm_b_spacing."
    )
    say(
        f"- The check of a real train starts at {in_kmh(low_speed()):g} km/h. A train without a "
        "maximum speed runs at the line speed."
    )
    say(f"- With model = interaction, these trains are modelled as vehicles: {with_vehicles}.")
    say(
        "- Enter your own trains on the Trains, Coaches or Vehicles sheet, or in a text file with "
        "axle positions in m and axle loads in N."
    )


def _train_row(train: Train) -> tuple[str, ...]:
    summary = train_summary(train)
    numbers = summary.axles, summary.length_m, summary.heaviest_axle_kn, summary.total_load_kn
    return train.name, *(f"{number:g}" for number in numbers), wording.number(summary.max_speed_kmh)
