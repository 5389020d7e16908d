"""No command overwrites or renames a file of its input, however that file is named."""

from pathlib import Path

import pytest
from helpers import bridge, railspan, write_input

from checker.cli import commands
from checker.cli.output_folder import UNFINISHED

RULES, AXLES = 'title = "Mine"', "0,170000\n3,170000\n"
PASSAGE = "passage", "--speed", 200, "--train"


class WorkStarted(BaseException):
    pass


@pytest.fixture(autouse=True)
def _in_a_folder_and_without_solving(tmp_path, monkeypatch):
    def stop(*_):
        raise WorkStarted

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(commands, "working_in", stop)


def save(path, text):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text, encoding="utf-8")


def input_with_rules(name):
    return write_input(Path(), project=[{"rules": name, "seed": 1}])


def refused(capsys, *arguments, out="out"):
    """What the command says. It must change no file."""

    def contents():
        return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}

    before = contents()
    assert railspan(*arguments, "--out", out) == 2
    assert contents() == before
    return capsys.readouterr().err


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (["study"], "proposal.toml"),
        (["study"], "proposal-single-0.001.toml"),
        (["study", "--no-probabilistic"], "proposal.toml"),
        (["check"], "results.json"),
        (["check"], f"{UNFINISHED}/check/scratch/annex.toml"),
        ([*PASSAGE, "HSLM-A1"], "passage.json"),
    ],
)
@pytest.mark.parametrize("route", ["option", "sheet", "sheet overridden by the option"])
def test_a_rule_file_is_kept(capsys, command, name, route):
    save(f"out/{name}", RULES)
    path = input_with_rules("eurocode" if route == "option" else f"../out/{name}")
    option = {"option": ["--rules", f"out/{name}"], "sheet": []}.get(route, ["--rules", "norris"])
    no_report = [] if command[0] == "passage" else ["--no-pdf"]
    message = refused(capsys, *command, path, *option, *no_report)
    assert "would overwrite the input" in message
    assert Path(name).name in message


def test_a_rule_file_that_an_earlier_proposal_would_be_renamed_to_is_kept(capsys):
    save("out/proposal.toml", RULES)
    save("out/proposal-outdated.toml", RULES)
    path = input_with_rules("../out/proposal-outdated.toml")
    assert "would overwrite the input" in refused(capsys, "study", path, "--no-pdf")


def test_the_output_folder_is_recognised_by_way_of_a_folder_that_is_not_yet_there(capsys):
    save("out/proposal.toml", RULES)
    command = "study", input_with_rules("../out/proposal.toml"), "--no-pdf"
    assert "would overwrite the input" in refused(capsys, *command, out="new/../out")


def test_a_rule_file_cannot_build_on_a_file_that_the_study_would_replace(capsys):
    save("out/proposal.toml", RULES)
    save("annex.toml", 'extends = "out/proposal.toml"')
    command = "study", input_with_rules("../annex.toml"), "--no-pdf"
    assert "not a built-in rule set" in refused(capsys, *command)


@pytest.mark.parametrize(
    ("listed", "train"), [("../out/passage.csv", "HSLM-A1"), ("HSLM-A1", "../out/passage.csv")]
)
def test_an_axle_file_is_kept(capsys, listed, train):
    save("out/passage.csv", AXLES)
    path = write_input(Path(), [bridge(trains=listed), bridge(name="B2")])
    assert "would overwrite the input" in refused(capsys, *PASSAGE, train, path, "--bridge", "B2")


@pytest.mark.parametrize("name", ["../out/annex.toml", "../out/not there.toml", "x" * 300])
def test_a_named_file_that_is_in_no_danger_stops_nothing(name):
    save("out/annex.toml", RULES)
    save("out/proposal.toml", RULES)
    with pytest.raises(WorkStarted):
        railspan("study", input_with_rules(name), "--rules", "norris", "--out", "out", "--no-pdf")
