"""The coupled models as a user meets them: input, passage, check, probabilities and study."""

import json

import numpy as np
import pytest
from coupled_cases import profile_rows, sine_profile, vehicle_rows
from helpers import (
    axle_rows,
    bridge,
    check_named,
    code_check,
    problems_of,
    read_bridge,
    setting,
    variable,
    write_input,
)
from pypdf import PdfReader

import checker
from checker.cli.main import main
from checker.probability.default_scatter import with_scatter
from checker.rules.ruleset import shipped

SHORT = {"model": "interaction", "trains": "T", "max_speed": 192}
ONE_VEHICLE = vehicle_rows()[:1]


def test_a_blank_list_of_trains_takes_the_vehicles_only_with_interaction(tmp_path):
    names = [
        [
            train.name
            for train in read_bridge(tmp_path, bridge(model=model), vehicles=ONE_VEHICLE).trains
        ][9:]
        for model in ("beam", "interaction")
    ]
    assert names == [["HSLM-A10"], ["HSLM-A10", "T"]]


def test_articulated_vehicles_share_their_bogies(tmp_path):
    rows = [ONE_VEHICLE[0], ONE_VEHICLE[0] | {"train": "", "front_bogie": "shared", "count": 2}]
    (train,) = read_bridge(tmp_path, bridge(trains="T"), vehicles=rows).trains
    assert train.positions == pytest.approx([19 * n + axle for n in range(4) for axle in (0, 2.56)])
    end, shared = (9.81 * (body / 2 + 2615 / 2 + 1813) for body in (16000, 32000))
    assert train.loads == pytest.approx([end] * 2 + [shared] * 4 + [end] * 2)


def test_typical_values_are_stated_and_formulas_replace_them(tmp_path):
    cells = bridge(
        {**SHORT, "ballast_stiffness [MN/m]": "cone(110, 0.45, 35, 0.545, 0.95, 0.273) / 2"}
    )
    own = read_bridge(tmp_path, cells, vehicles=ONE_VEHICLE)
    entries = {entry.parameter: entry for entry in own.entries}
    assert (entries["pad_stiffness"].text, entries["pad_stiffness"].value) == ("typical", 130)
    assert own.coupled.track["ballast_stiffness"] == pytest.approx(137.75e6, rel=0.002)
    assert "slab_EI" not in entries


def test_on_a_beam_the_tracks_names_are_the_users_own(tmp_path):
    cells = bridge(
        {"mass [kg/m]": "13500 + 1000 * sleeper_mass / 0.6", "pad_stiffness [MN/m]": 100}
    )
    own = read_bridge(
        tmp_path,
        cells,
        variables=[variable("sleeper_mass", "normal", unit="t", mean=0.3, std=0.01)],
    )
    assert own.mass == pytest.approx(14000)
    assert "these have no effect: pad_stiffness" in own.notes[-1]


def test_the_tgv_brings_its_variables_unless_the_bridge_has_its_own(tmp_path):
    def names(**sheets):
        own = read_bridge(tmp_path, bridge(model="interaction", trains="TGV double"), **sheets)
        return {each.name for each in with_scatter(own, shipped("eurocode")).variables}

    assert {"TGV double: occupancy", "irregularity_level", "EI"} <= names()
    assert names(variables=[variable("pad_stiffness", "lognormal", cov=0.2)]) == {"pad_stiffness"}


MEASURED = {**SHORT, "irregularity": "measured"}


@pytest.mark.parametrize(
    ("cells", "sheets", "message"),
    [
        (MEASURED, {}, "The Profile sheet has no rows"),
        (MEASURED, {"profile": profile_rows(range(9), [0] * 9)}, "does not cover the 12 m deck"),
        (
            MEASURED,
            {"profile": profile_rows(range(-20, 40, 2), [0] * 30)},
            "Profile!A3: This point is 2 m",
        ),
        (
            MEASURED,
            {"profile": profile_rows([0, 1, 1], [0] * 3)},
            "Profile!A4: This position is not greater",
        ),
        (
            {**SHORT, "track_shear_stiffness [MN/m2]": 20},
            {},
            "track_eccentricity, which is missing",
        ),
        ({**SHORT, "mass [kg/m]": 600, "EI [N m2]": 4e8}, {}, "The track alone has 540 kg/m"),
        (SHORT, {"vehicles": vehicle_rows(front_bogie="shared")[:1]}, "No vehicle is ahead"),
        (
            SHORT,
            {"vehicles": vehicle_rows(**{"rear_overhang [m]": 1, "front_overhang [m]": 1})},
            "would overlap",
        ),
        (
            SHORT,
            {"vehicles": vehicle_rows(**{"wheelset_mass [kg]": ""})[:1]},
            "'wheelset_mass' is missing",
        ),
    ],
)
def test_what_is_refused(tmp_path, cells, sheets, message):
    (problem,) = problems_of(
        write_input(tmp_path, bridge(cells), **{"vehicles": ONE_VEHICLE, **sheets})
    )
    assert message in problem


def test_passage_takes_a_train_that_the_bridge_does_not_list(tmp_path):
    path = write_input(
        tmp_path,
        bridge(MEASURED, trains="HSLM-A1"),
        vehicles=vehicle_rows(),
        profile=sine_profile(),
    )
    assert (
        main(["passage", str(path), "--train", "t", "--speed", "250", "--out", str(tmp_path)]) == 0
    )
    found = json.loads((tmp_path / "passage.json").read_text())
    assert found["wheel_unloading"] == pytest.approx(1 - found["min_wheelset_force_kn"] / 109.0921)
    assert (len(found["wheel_unloading_by_wheelset"]), found["direction"]) == (16, "forward")
    assert found["track_defect_factor"] > 1  # These sines are smoother than a good track.
    assert "worst_wheelset_force_kn" in (tmp_path / "passage.csv").read_text().splitlines()[0]


def test_forces_on_the_track_leave_the_wheels_not_checked(tmp_path):
    result = code_check(tmp_path, bridge(SHORT, trains="HSLM-A4"))
    assert check_named(result, "wheel_unloading").status == "not checked"
    assert result.deterministic.governing_passage.track_defect_factor > 1
    assert any("No train listed has vehicles" in warning for warning in result.warnings)


def test_wheel_unloading_can_fail_a_bridge_and_set_its_speed(capsys, tmp_path):
    x = np.arange(-30, 50, 0.25)
    path = write_input(
        tmp_path,
        bridge(MEASURED, **{"mass [t/m]": 40, "EI [N m2]": 4e10}),
        vehicles=ONE_VEHICLE,
        profile=profile_rows(x, -14 * np.exp(-((x - 6) ** 2))),
    )
    assert main(["check", str(path), "--no-probabilistic", "--out", str(tmp_path)]) == 1
    assert "FAIL         Wheel unloading" in capsys.readouterr().out
    (found,) = json.loads((tmp_path / "results.json").read_text("utf-8"))["bridges"]
    deck, wheels, _ = found["coupled"]["limit_states"]
    assert (found["coupled"]["governing"], deck["line_speed_kmh"]) == ("wheel_unloading", None)
    assert 120 <= found["deterministic"]["permitted_speed_kmh"] == wheels["line_speed_kmh"] < 160
    assert found["permitted_speed_kmh"] == wheels["line_speed_kmh"]
    assert [c["status"] for c in found["checks"] if c["id"] == "wheel_unloading"] == ["fail"]
    first = " ".join(PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
    assert f"{wheels['line_speed_kmh']:g} km/h, provisional, limited by wheel unloading" in first
    assert "Deck acceleration under moving loads" in first


def test_with_a_random_limit_alone_the_probability_has_a_closed_form(tmp_path):
    cells = bridge(SHORT, model="track", target_pf=0.01, min_speed=170, track_maintenance="ignore")
    path = write_input(
        tmp_path,
        cells,
        vehicles=ONE_VEHICLE,
        variables=[variable("acceleration_limit", "uniform", unit="m/s2", min=0.1, max=5)],
    )
    result = checker.check(path, samples=400, method="lhs").bridges[0]
    expected = (result.deterministic.max_acceleration_m_s2 - 0.1) / 4.9
    assert 0.03 < expected < 0.15
    assert result.probabilistic.at_design_speed.pf == pytest.approx(expected, rel=0.15)


def test_the_same_numbers_on_any_number_of_cores_with_a_time_estimate(tmp_path, monkeypatch):
    monkeypatch.setattr("checker.assessment.effort._WORTH_SAYING", 0)
    scatter = [variable("m", "normal", unit="kg", mean=1800, std=100)]
    rows, said = [ONE_VEHICLE[0] | {"wheelset_mass [kg]": "m", "min_speed": 144}], []
    path = write_input(tmp_path, bridge(SHORT, speed_step=24), vehicles=rows, variables=scatter)
    one, two = (
        checker.check(path, samples=40, jobs=jobs, announce=said.append).bridges[0]
        for jobs in (1, 2)
    )
    assert one.coupled == two.coupled
    assert not any(state.probabilistic.converged for state in one.coupled.limit_states)
    assert "will take about 1 minute on 2 cores" in said[1]


def test_a_study_on_the_track(tmp_path):
    cells = bridge(SHORT, model="track", speed_step=24, target_pf=0.01)
    path = write_input(tmp_path, cells, vehicles=ONE_VEHICLE, study=[setting("spans", "12, 13")])
    assert main(["study", str(path), "--samples", "120", "--out", str(tmp_path / "out")]) == 0
    found = json.loads((tmp_path / "out" / "results.json").read_text("utf-8"))
    assert [each["coupled"]["model"] for each in found["bridges"]] == ["track"] * 2
    assert all(each["safety_factors"]["by_demand"]["cov"] > 0.05 for each in found["bridges"])
    sized = write_input(tmp_path, cells, study=[setting("sizing", "least mass")])
    with pytest.raises(checker.InputError, match="Use model = beam"):
        checker.study(sized)


def test_a_failure_too_rare_for_the_first_samples_is_found_on_the_beam(tmp_path, monkeypatch):
    """One sample in 200 is far too light. None of the first 100 shows it."""
    monkeypatch.setattr("checker.reliability.stopping._FIRST_BATCH", 100)
    monkeypatch.setattr("checker.probability.strategies.extrapolation._TO_LOCATE", 100)
    cells = {"model": "track", "trains": "T", "max_speed": 150, "line_speed [km/h]": 125}
    cells |= {"min_speed": 140, "target_pf": 2e-3, "EI": None, "frequency": 8.7}
    cells["mass [kg/m]"] = "14000 - 13000 * max(n - 199, 0)"
    scatter = [
        variable("n", "integer", min=1, max=200),
        variable("model_uncertainty", "normal", std=0.05),
    ]
    path = write_input(tmp_path, bridge(cells), variables=scatter, trains=axle_rows([0, 3], 300))
    found = checker.check(path, samples=500).bridges[0].probabilistic
    assert found.target_at_design_speed != "met"
    assert max(each.evaluations for each in found.estimates) == 500
