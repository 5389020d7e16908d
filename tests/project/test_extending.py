"""A new check and a new kind of structure need no more than docs/architecture.md says."""

import math
import re
from dataclasses import dataclass

import numpy as np
import pytest
from helpers import (
    QUICK,
    ROOT,
    bridge,
    check_named,
    code_check,
    railspan,
    read_bridge,
    results,
    write_input,
)

import checker
from checker.checks import checklist
from checker.checks.analysis import Analysis
from checker.checks.design.deflection import Deflection
from checker.results.checks import Working
from checker.rules.ruleset import shipped
from checker.structures import kinds
from checker.structures.influence import modal_influence
from checker.structures.modes import Modes
from checker.structures.structure import Limitations, StaticModel, Structure

# So heavy that a resonance raises the deflection while the acceleration stays low.
HEAVY = {"span [m]": 20, "frequency": 2.6, "EI": None, "mass [t/m]": 120, "damping [%]": 1}
HEAVY |= {"trains": "HSLM-A10", "max_speed": 250, "line_speed [km/h]": 200}


@pytest.fixture
def with_the_example_check(monkeypatch):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    (example,) = re.findall("```python\n(.*?)```", page, flags=re.DOTALL)
    names = {"__name__": "example"}
    exec(example, names)
    # It takes the place of the check that shares its rule.
    others = [kind for kind in checklist.CHECKS if kind.id != "deflection"]
    monkeypatch.setattr(checklist, "CHECKS", (*others, names["TrainDeflection"]))


def test_the_example_check_sets_the_verdict_the_speed_and_the_fixes(
    with_the_example_check, tmp_path, capsys
):
    rules = tmp_path / "strict.toml"
    rules.write_text('title = "S"\nextends = "eurocode"\n[deflection]\nspan_over_deflection = 2000')
    options = "--rules", rules, "--no-probabilistic", "--no-pdf", "--out", tmp_path
    assert railspan("check", write_input(tmp_path, bridge(HEAVY)), *options) == 1
    assert "Deflection under the trains" in capsys.readouterr().out
    (result,) = results(tmp_path)["bridges"]
    assert [c["id"] for c in result["checks"] if c["status"] == "fail"] == ["train_deflection"]
    assert result["further_workings"][-1]["formula"] == "δ ≤ L/2000"
    assert result["permitted_speed_limited_by"] == "train_deflection"

    def verdict(**changes):
        return code_check(tmp_path, bridge(HEAVY | changes), rules).verdict

    permitted = result["permitted_speed_kmh"]
    at_speeds = [verdict(**{"line_speed [km/h]": permitted + more}) for more in (0, 1)]
    assert at_speeds == ["pass", "fail"]
    added = next(fix["added"] for fix in result["fixes"] if fix["change"] == "damping")
    assert verdict(**{"damping [%]": 1 + added}) == "pass"


@dataclass(frozen=True)
class SineSpan(Structure):
    """A simple span from its closed forms, which gives no forces."""

    def flexibility(self, span, stiffness, bearing):
        return np.zeros(np.shape(stiffness))

    def first_frequency(self, span, stiffness, mass, bearing):
        return np.asarray(math.pi / 2 * np.sqrt(np.divide(stiffness, mass)) / np.square(span))

    def stiffness_for_frequency(self, span, frequency, mass, bearing):
        return np.asarray(mass * (2 * frequency * span**2 / math.pi) ** 2)

    def frequency_ratios(self, flexibility, count):
        return np.arange(1.0, count + 1) ** 2

    def modes(self, span, flexibility, count):
        shapes = np.sin(np.pi * np.outer(np.linspace(0, 1, 721), np.arange(1, count + 1)))
        ratios = self.frequency_ratios(flexibility, count)
        return Modes(span, ratios, shapes.round(12), np.full(count, span / 2), half_waves=count)

    def modal_effects(self, bridge, mass, modes):
        first = self.first_frequency(bridge.span, bridge.stiffness, mass, math.inf)
        flexibilities = 1 / (mass * (2 * math.pi * first * modes.ratios) ** 2)
        return modal_influence(modes, flexibilities, [0, bridge.span])

    def static_models(self, bridge, mode_count):
        modes = self.modes(bridge.span, 0, mode_count)
        return [StaticModel(self.modal_effects(bridge, bridge.mass, modes)[0], 0.0, None)]

    def frequency_working(self, bridge, mass, frequency):
        return Working("First frequency", "Sine", "", "", f"{frequency:.3f} Hz")

    def why_not_simple(self, bridge):
        return ""

    @property
    def limitations(self):
        return Limitations(
            "No statics.", exact_deflection="Few modes.", section_forces="No forces."
        )


def test_a_new_structure_gets_the_whole_assessment(tmp_path, monkeypatch):
    path = write_input(tmp_path, bridge(QUICK, second_target="no", target_pf=0.02))
    expected = checker.check(path, samples=2000).bridges[0]
    monkeypatch.setattr(kinds, "SIMPLE_SPAN", SineSpan())
    result = checker.check(path, samples=2000).bridges[0]
    for name in ("max_acceleration_m_s2", "max_displacement_mm"):
        wanted = getattr(expected.deterministic, name)
        assert getattr(result.deterministic, name) == pytest.approx(wanted, rel=0.005)
    medians = [r.probabilistic.acceleration_percentiles_m_s2["50"] for r in (result, expected)]
    assert medians[0] == pytest.approx(medians[1], rel=0.02)
    assert "Sine" in [working.clause for working in result.workings]
    uplift = check_named(result, "uplift")
    assert (uplift.status, uplift.remark) == ("not checked", "No statics.")
    for check in ("design_effects", "deflection", "comfort"):
        assert check_named(result, check).status == "not checked"


def test_a_value_that_is_not_a_number_fails(tmp_path):
    check = Deflection(Analysis(read_bridge(tmp_path), shipped("eurocode")))
    assert check.compare(math.nan, 1.0, "mm", "", "").result.status == "fail"
