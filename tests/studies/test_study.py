"""Sizing and calibration, against closed forms and against plain checks of the members."""

import json
import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from helpers import bridge, code_check, read_bridge, setting, variable, write_input
from pypdf import PdfReader
from scipy.stats import norm

import checker
from checker.cli.main import main
from checker.model.family import Family
from checker.model.speeds import KMH
from checker.probability.cheap.responses import Responses
from checker.probability.cheap.table_store import TableStore
from checker.probability.population import Scatter
from checker.report.json_file import as_json
from checker.results.study import Allowed, MemberResult
from checker.rules.ruleset import shipped
from checker.studies.calibration import Calibration, band_edges
from checker.studies.sizing import Sizer, scaled
from checker.sweep.sweep import Sweep

RULES = shipped("eurocode")
TRAINS = {"trains": "HSLM-A2, HSLM-A9"}
BASE = bridge(
    TRAINS | {"EI": None, "frequency": "100 * span^-0.8", "line_speed": 250, "max_speed": 360}
)
SPANS = [setting("spans", "12, 18, 24"), setting("span_bands", 18)]
CHI = [variable("model_uncertainty", "normal", std=0.2)]
SCATTER = [variable("EI", "lognormal", cov=0.08, bias=1.1), *CHI]


def study(folder, rows, scatter, deck=BASE, **options):
    path = write_input(folder, deck, variables=scatter, **({"study": rows} if rows else {}))
    return checker.study(path, **({"jobs": 1, "samples": 20_000} | options))


@pytest.mark.parametrize("sizing", ["none", "least mass"])
def test_with_only_a_normal_model_uncertainty_the_factor_is_one_plus_beta_deviations(
    tmp_path, sizing
):
    rows = [*SPANS, setting("sizing", sizing), setting("mass", 10, "t/m")]
    found = study(tmp_path, rows, CHI, samples=100_000).study
    exact = 1 + 0.2 * norm.isf(1e-4)
    for member in found.members:
        # Speeds go by whole km/h, over which the acceleration climbs by up to a tenth.
        assert exact - 0.02 <= member.needed_factor <= exact * (1.12 if sizing == "none" else 1.04)
        assert [each.safety for each in member.rule_sets] == ["wasteful", "unsafe", "unsafe"]
    single, by_span = found.proposals
    assert single.confirmed and by_span.confirmed
    assert single.bands[0].factor == max(band.factor for band in by_span.bands) >= exact
    if sizing != "none":  # At one frequency, the acceleration goes as one over the mass.
        for member in found.members:
            for each in member.rule_sets[1:] + member.proposals:
                assert each.size == pytest.approx(member.size * 3.5 / each.limit_m_s2, rel=1e-3)
                assert each.estimate.beta == pytest.approx((each.factor - 1) / 0.2, abs=0.12)
        lighter = 100 * (3.5 / single.bands[0].limits_m_s2["ballasted"] - 1)
        assert single.gains[0].size_percent.mean == pytest.approx(lighter, abs=0.1)


@pytest.mark.parametrize(
    ("sizing", "changes"),
    [
        ("least mass", {}),
        ("least mass", {"mass_min [kg/m]": 13000, "mass_max [kg/m]": 15000, "line_speed": 180}),
        ("least stiffness", {"line_speed": 260}),
        ("least stiffness", {"bearing_stiffness [MN/m]": 4000, "modes": 2, "line_speed": 230}),
    ],
)
def test_the_least_size_passes_and_no_smaller_one_does(tmp_path, sizing, changes):
    deck = read_bridge(tmp_path, bridge(TRAINS | {"max_speed": 20, "min_speed": None} | changes))

    def highest(size):
        sweep = Sweep(scaled(deck, sizing, size), RULES, 1)
        return sweep.worst(sweep.curves)[0]

    least = Sizer(deck, RULES, sizing, (0.3, 4)).least(3.5, 1)
    assert 3.47 < highest(least) <= 3.5
    assert min(map(highest, np.geomspace(0.3, 0.99 * least, 8))) > 3.5


def test_a_size_out_of_range_is_none_and_the_floor_is_kept(tmp_path):
    sizer = Sizer(read_bridge(tmp_path, bridge(TRAINS)), RULES, "least mass", (0.9, 1.1))
    assert (sizer.least(0.2, 1), sizer.least(50, 1)) == (None, 0.9)


def test_an_extended_table_holds_what_the_solver_gives(tmp_path):
    deck = read_bridge(tmp_path, bridge(TRAINS), variables=[variable("EI", "normal", cov=0.03)])
    store = TableStore()
    for size in (1, 2.5, 0.4):
        scatter = Scatter(scaled(deck, "least stiffness", size), RULES)
        responses = Responses(scatter, np.arange(150, 300, 7) * KMH, 3, jobs=1)
        samples = scatter.extremes(5, 1)
        store.provide(responses, samples, lambda *_: None)
        assert len(store.kept) == 1 and responses.covered(samples).all()
        some = samples[-20:]
        by_table = np.exp(responses.log_utilisation(some, by_speed=True))
        assert by_table == pytest.approx(responses.solved(some).max(axis=2), rel=0.03)


def test_band_edges_are_spans_of_members():
    assert band_edges([5, 12, 19, 33], None) == [5, 12, 19, 33]
    assert band_edges([5, 10, 15, 20], [1, 12.5, 99]) == [5, 10, 20]


def test_a_band_is_raised_until_a_member_that_is_not_monotonic_meets_the_target():
    def member(span, needed):
        sizes = None, 1.0, 1.0, 1.0, 1.0
        return MemberResult(f"{span}", "", "", "", span, 1e-4, *sizes, needed, [], [])

    def trials(asks):
        def trial(number, name, limit):
            unsafe = number == 0 and 3.0 < limit < 3.6
            found = SimpleNamespace(pf=1e-3 * unsafe, converged=False)
            return Allowed(name, limit, 7 / limit, *[None] * 4, found, "adequate")

        return [trial(*ask) for ask in asks]

    members = dict(
        enumerate([member(10, 1.5), member(20, 2.0), member(30, None), member(40, None)])
    )
    family = Family((), "least mass", (1, 2), None, ())
    calibration = Calibration(members, dict.fromkeys(members, "ballasted"), RULES, family)
    calibration.settle(trials)
    single, by_span = calibration.proposals("")
    assert 2.35 <= single.bands[0].factor <= 2.45
    assert [band.factor for band in by_span.bands] == [single.bands[0].factor, 2.0, None]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    rows = [*SPANS, setting("sizing", "least stiffness")]
    deck = BASE | {"name": "<b>=Base", "mass [kg/m]": 20000}
    path, out = write_input(folder, deck, study=rows, variables=SCATTER), folder / "out"
    out.mkdir()
    (out / "proposal-0.001.toml").touch()
    assert main(["study", str(path), "--out", str(out), "--samples", "20000", "--jobs", "2"]) == 0
    return path, out


def test_the_numbers_do_not_depend_on_the_workers(written):
    path, out = written
    alone = checker.study(path, samples=20_000, jobs=1)
    assert as_json(alone) == (out / "results.json").read_bytes()


def test_the_files_of_a_study(written):
    _, out = written
    assert sorted(path.name for path in out.iterdir()) == [
        "proposal-0.001-outdated.toml",
        "proposal-single.toml",
        "proposal.toml",
        "report.pdf",
        "results.json",
        "results.xlsx",
    ]
    found = json.loads((out / "results.json").read_text("utf-8"))["study"]
    pages = [" ".join(page.extract_text().split()) for page in PdfReader(out / "report.pdf").pages]
    assert f"must be {found['proposals'][0]['bands'][0]['factor']:.2f}" in pages[0]
    for name in ("Scenario factor", "Demand factor", "at the deterministic speed", "Wasteful"):
        assert name in " ".join(pages)
    table = pd.read_excel(out / "results.xlsx", "Members")
    assert list(table["base"]) == ["<b>=Base"] * 3
    assert list(table["factor needed"]) == [member["needed_factor"] for member in found["members"]]


def test_a_check_with_another_seed_bears_the_proposal_out(written, tmp_path):
    _, out = written
    members = json.loads((out / "results.json").read_text("utf-8"))["study"]["members"]
    for member, allowed in ((m, m["proposals"][1]) for m in members):
        sized = {"span [m]": member["span_m"], "EI [N m2]": allowed["stiffness_n_m2"]}
        deck = TRAINS | sized | {"mass [kg/m]": 20000, "line_speed": 250, "max_speed": 300}
        path = write_input(tmp_path, bridge(deck | {"second_target": "no"}), variables=SCATTER)
        result = checker.check(path, rules=out / "proposal.toml", seed=7, samples=400_000).bridges[
            0
        ]
        assert (result.verdict, result.deterministic.limit_m_s2) == ("pass", allowed["limit_m_s2"])
        assert result.deterministic.utilisation > 0.99
        assert result.probabilistic.at_design_speed.interval[0] < 1e-4


def test_outside_its_bands_a_proposal_keeps_the_general_limit(written, tmp_path):
    result = code_check(tmp_path, bridge(TRAINS | {"span [m]": 10}), written[1] / "proposal.toml")
    assert result.deterministic.limit_m_s2 == 3.5
    assert any("No span band" in warning for warning in result.warnings)


def test_a_study_does_not_overwrite_the_rule_set_that_it_uses(written, capsys):
    path, out = written
    assert main(["study", str(path), "--out", str(out), "--rules", str(out / "proposal.toml")]) == 2
    assert "would overwrite the input" in capsys.readouterr().err


def test_each_target_gets_proposals_that_carry_the_users_own_rules(tmp_path):
    (tmp_path / "own.toml").write_text("[design_speed]\nfactor = 1.1\n", encoding="utf-8")
    rows = [setting("targets", "1e-2, 1e-3"), setting("tracks", "ballasted, ballastless")]
    path = write_input(tmp_path, BASE | {"mass [kg/m]": 8000}, study=rows, variables=CHI)
    options = ["--rules", str(tmp_path / "own.toml"), "--method", "lhs", "--samples", "20000"]
    out = tmp_path / "out"
    assert main(["study", str(path), "--out", str(out), "--no-pdf", "--jobs", "1", *options]) == 0
    for target in (0.01, 0.001):
        given = checker.check(path, rules=out / f"proposal-{target}.toml", probabilistic=False)
        rules = {rule.id: rule.values for rule in given.rule_set.rules}
        assert (rules["design_speed"]["factor"], rules["reliability"]["target_pf"]) == (1.1, target)
        (*_, ballasted), (*_, ballastless) = (
            rules["acceleration_limit"][f"{track}_by_span"][0]
            for track in ("ballasted", "ballastless")
        )
        assert 1 <= 7 / ballasted / (1 + 0.2 * norm.isf(target)) < 1.15
        assert ballastless == pytest.approx(ballasted * 10 / 7, abs=0.02)


def test_what_is_not_sampled_is_not_called_safe(tmp_path):
    decks = [BASE, BASE | {"name": "Continuous", "span [m]": "20 + 20"}]
    path, out = write_input(tmp_path, decks), tmp_path / "out"
    assert main(["study", str(path), "--out", str(out), "--no-probabilistic"]) == 0
    found = json.loads((out / "results.json").read_text("utf-8"))["study"]
    assert (found["proposals"], found["rule_sets"][0]["members"]) == ([], {"not checked": 2})
    assert "Safety was not checked" in PdfReader(out / "report.pdf").pages[0].extract_text()


def test_too_few_samples_confirm_nothing(tmp_path):
    found = study(tmp_path, SPANS, CHI, samples=500, method="lhs").study
    assert not any(proposal.confirmed for proposal in found.proposals)
    assert {member.rule_sets[0].safety for member in found.members} == {"undecided"}


def test_scaling_keeps_the_scatter_in_proportion(tmp_path):
    scatter = [variable("mass", "normal", cov=0.1), variable("EI", "lognormal", cov=0.1)]
    deck = read_bridge(tmp_path, variables=scatter)
    points = np.random.default_rng(1).standard_normal((5, 2))
    before, after = (
        Scatter(each, RULES).at_normal(points)[0] for each in (deck, scaled(deck, "least mass", 2))
    )
    assert after.scale == pytest.approx(before.scale / 2)
    assert after.frequency == pytest.approx(before.frequency / math.sqrt(2))
    assert scaled(replace(deck, mass=100.0), "least stiffness", 100) is None


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_an_interval_that_straddles_the_target_does_not_reach_down_to_slow_speeds(tmp_path, seed):
    deck = bridge(TRAINS | {"span [m]": 15, "EI [N m2]": 2e10, "mass [kg/m]": 16000})
    found = study(tmp_path, [], SCATTER, deck, samples=100_000, seed=seed)
    scatter, code = found.bridges[0].probabilistic, found.bridges[0].deterministic
    assert scatter.confident_speed_limit_kmh > scatter.speed_limit_kmh - 15

    def factor_at(speed):
        end = code.speeds_kmh.index(speed) + 1
        return 7 / max(max(train.acceleration_m_s2[:end]) for train in code.trains.values())

    needed, limit = found.study.members[0].needed_factor, scatter.speed_limit_kmh
    assert 0.99 * factor_at(limit) <= needed <= factor_at(limit - 8)


def test_a_family_that_no_limit_allows_is_no_evidence_for_a_higher_one(tmp_path):
    light = BASE | {"frequency": 5, "mass [kg/m]": 1500, "max_speed": 300}
    for proposal in study(tmp_path, [setting("spans", "8, 10")], CHI, light).study.proposals:
        assert (proposal.limits_by_span, proposal.not_allowed) == ({"ballasted": []}, 2)


def test_a_proposal_keeps_the_users_bands_around_its_own(tmp_path):
    text = "[acceleration_limit]\nballasted_by_span = [[5, 14, 2.0], [25, 40, 2.5]]"
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    rows = [setting("spans", "12, 18"), setting("sizing", "least mass")]
    found = study(tmp_path, rows, CHI, rules=tmp_path / "own.toml").study
    first, own, last = found.proposals[0].limits_by_span["ballasted"]
    assert (first, own[:2], last) == ([5, 12, 2.0], [12, 18], [25, 40, 2.5])
    assert [member.proposals[0].limit_m_s2 for member in found.members] == [2.0, own[2]]


def test_bridges_without_scatter_are_not_called_safe(tmp_path):
    found = study(tmp_path, [], [variable("model_uncertainty", "constant", mean=0)]).study
    assert (found.proposals, found.members[0].rule_sets[0].safety) == ([], "not checked")


def test_a_series_without_proposals_is_drawn_beside_one_that_has_them(tmp_path):
    decks = [BASE, BASE | {"name": "Fixed", "deck_type": "steel"}]
    fixed = variable("model_uncertainty", "constant", mean=0, bridge="Fixed")
    path, out = write_input(tmp_path, decks, variables=[*CHI, fixed]), tmp_path / "out"
    assert main(["study", str(path), "--out", str(out), "--samples", "2000", "--jobs", "1"]) == 0
    assert "not confirmed" in PdfReader(out / "report.pdf").pages[0].extract_text()
