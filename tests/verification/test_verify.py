"""The report as PDF/A-3 with its attachments, and what `verify` finds."""

import io
import json
import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT, bridge, railspan, variable, write_input
from openpyxl import load_workbook
from pypdf import PdfReader, PdfWriter
from pypdf.annotations import FreeText, Link
from pypdf.generic import ContentStream, NameObject

from checker.report.pdf.writer import laid_out, pdf_library
from checker.verification.numbers import differences_in

NAME = "<r>Γέφυρα Мост Río</r>"
OPTIONS = "--no-probabilistic", "--seed", "7"


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """A folder of CSV files with a rule set and an axle file outside it. The report is in out."""
    folder = tmp_path_factory.mktemp("made")
    (folder / "axles.def").write_text("0 170000\n3 170000\n")
    (folder / "own.toml").write_text("[acceleration_limit]\nballasted_m_s2 = 3.4")
    cells = bridge(name=NAME, trains="../axles.def", max_speed=200)
    path = write_input(folder, cells, project=[{"rules": "../own.toml", "title": "A line"}])
    assert railspan("check", path, "--out", folder / "out", *OPTIONS) == 0
    return folder


def changed(made, folder, change):
    writer = PdfWriter(clone_from=made / "out" / "report.pdf")
    change(writer)
    writer.write(folder / "changed.pdf")
    return folder / "changed.pdf"


def in_attachment(name, old, new):
    def change(writer):
        file = next(each for each in writer.attachment_list if each.name == name)
        assert old in file.content
        file.content = file.content.replace(old, new, 1)

    return change


def test_it_is_pdf_a_3_and_holds_everything_that_was_read(made):
    reader = PdfReader(made / "out" / "report.pdf", strict=True)
    root, xmp = reader.root_object, reader.xmp_metadata
    assert (xmp.pdfaid_part, xmp.pdfaid_conformance) == ("3", "B")
    assert root["/OutputIntents"][0]["/S"] == "/GTS_PDFA1"
    assert "/ID" in reader.trailer
    files = {file.name: file for file in reader.attachment_list}
    on_disk = "input/Bridges.csv", "input/Project.csv", "own.toml", "axles.def", "out/results.json"
    for path in (*(made / name for name in on_disk), ROOT / "codes/rules/eurocode.toml"):
        assert files[path.name].content == path.read_bytes()
    assert len(root["/AF"]) == len(files) == 7
    for file in files.values():
        assert file.associated_file_relationship in ("/Source", "/Data", "/Supplement")
        assert file.subtype.count("/") == 2
        assert file.size == len(file.content)
    for font in reader.pages[0]["/Resources"]["/Font"].values():
        assert "/FontFile2" in font["/DescendantFonts"][0]["/FontDescriptor"]
    assert NAME in reader.pages[0].extract_text()
    assert load_workbook(made / "out" / "results.xlsx")["Summary"]["A2"].value.strip() == NAME


def test_the_same_bytes_elsewhere_on_one_core_and_without_system_fonts(made, tmp_path):
    shutil.copytree(made, tmp_path / "copy")
    (tmp_path / "fonts.conf").write_text(
        f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>"
    )
    others = {
        "FONTCONFIG_FILE": str(tmp_path / "fonts.conf"),
        "TZ": "Asia/Tokyo",
        "PYTHONPATH": str(ROOT),
    }
    command = [
        sys.executable,
        "-m",
        "checker",
        "check",
        "copy/input",
        "--out",
        "again",
        "--jobs",
        "1",
    ]
    subprocess.run([*command, *OPTIONS], cwd=tmp_path, env=os.environ | others, check=True)
    for name in ("results.json", "results.xlsx", "report.pdf"):
        assert (tmp_path / "again" / name).read_bytes() == (made / "out" / name).read_bytes(), name


def test_a_report_verifies_without_its_files(made, tmp_path, capsys):
    assert railspan("verify", shutil.copy(made / "out" / "report.pdf", tmp_path)) == 0
    printed = capsys.readouterr().out
    assert "identical, byte for byte" in printed
    assert "User's rule set" in printed


def test_saving_it_again_is_no_difference(made, tmp_path, capsys):
    assert railspan("verify", changed(made, tmp_path, lambda _: None)) == 0
    assert "not byte for byte" in capsys.readouterr().out


def test_every_kind_of_change_is_named(made, tmp_path, capsys):
    def painted_over(page):
        content = ContentStream(None, None)
        content.set_data(page.get_contents().get_data() + b"\n1 g 0 0 99 99 re f")
        page.replace_contents(content)

    def change(writer):
        in_attachment("results.json", b'"limit": 3.4', b'"limit": 4.4')(writer)
        in_attachment("eurocode.toml", b"3.5", b"4.5")(writer)
        writer.add_attachment("more.txt", b"")
        writer.add_annotation(0, FreeText(text="PASS", rect=(0, 0, 99, 99)))
        writer.pages[1].replace_contents(writer.pages[3].get_contents())
        painted_over(writer.pages[2])
        writer.add_annotation(3, Link(rect=(0, 0, 99, 99), border=[0, 0, 50], target_page_index=0))
        writer.add_metadata({"/Title": "Approved"})
        files = {file.name: file.pdf_object["/EF"] for file in writer.attachment_list}
        files["own.toml"][NameObject("/F")] = files["axles.def"].raw_get("/F")

    assert railspan("verify", changed(made, tmp_path, change)) == 1
    printed = capsys.readouterr().out
    for text in (
        "checks['deck_acceleration'].limit: 4.4 in the report, 3.4 recomputed",
        "'eurocode.toml' differs from the recomputed one",
        "'more.txt' was not made by railspan",
        "Page 1 has a note",
        "Page 2 reads",
        "Page 4 has a note, link",
        "title, author or bookmarks",
        "'own.toml' would show another file",
        "drawn differently: 3.",
    ):
        assert text in printed
    assert "VERIFIED" not in printed


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("Bridges.csv", b"14000", b"14500", "input_sha256"),
        ("Bridges.csv", b"../axles.def", b"{made}/axles.def", "nor an axle file"),
        ("railspan.json", b'"options"', b'"other"', "not as railspan writes it"),
        ("railspan.json", b'"tool_version": "', b'"tool_version": "0.3.9", "was": "', "not as"),
        ("railspan.json", b'"seed": 7', b'"seed": "x"', "cannot be used"),
    ],
)
def test_a_changed_source(made, tmp_path, capsys, name, old, new, message):
    change = in_attachment(name, old, new.replace(b"{made}", bytes(made)))
    assert railspan("verify", changed(made, tmp_path, change)) == 1
    assert message in capsys.readouterr().out


def test_what_is_not_a_report_is_a_wrong_call(tmp_path, capsys):
    writer, blank = PdfWriter(), io.BytesIO()
    writer.add_blank_page(99, 99)
    writer.write(blank)
    assert railspan("verify", tmp_path / "a.pdf") == 2
    for content, message in ((b"%PDF-1.7 and no more", "damaged"), (blank.getvalue(), "no input")):
        (tmp_path / "a.pdf").write_bytes(content)
        assert railspan("verify", tmp_path / "a.pdf") == 2
        assert message in capsys.readouterr().err


def test_a_study_with_its_samples_verifies(tmp_path):
    cells = bridge(trains="HSLM-A4", max_speed=200, second_target="no")
    path = write_input(tmp_path, cells, variables=[variable("mass", "normal", cov=0.05)])
    assert railspan("study", path, "--out", tmp_path, "--samples", 500, "--rules", "norris") == 0
    assert railspan("verify", tmp_path / "report.pdf") == 0


@pytest.mark.parametrize(
    ("theirs", "count"),
    [
        ('{"a": [1.0000000000001, 2], "b": true}', 0),
        ('{"a": [1.00001, 2.1], "b": 1}', 2),
        ('{"a": [1.0, 2.0]}', 1),
        ('{"a": [1.0, NaN], "b": true}', 1),
        ('{"a": [9.0], "a": [1.0, 2.0], "b": true}', 1),
    ],
)
def test_what_counts_as_a_difference_in_the_results(theirs, count):
    ours = json.dumps({"a": [1.0, 2.0], "b": True}).encode()
    assert len(list(differences_in(theirs.encode(), ours))) == count


def test_a_letter_that_no_font_has_is_printed_as_its_code_point():
    text = "Ωж \U000f0001"
    content = laid_out(f'<p style="font-family: Railspan Sans">{text}', pdf_library()).write_pdf()
    assert PdfReader(io.BytesIO(content)).pages[0].extract_text() == "Ωж [U+F0001]"


def test_a_broken_axle_file_is_not_passed_on_and_its_report_verifies(tmp_path):
    bridges = [bridge(name=f"B{n}", trains="private.txt") for n in range(20)]
    path = write_input(tmp_path, [*bridges, bridge(name="Good", trains="HSLM-A4", max_speed=200)])
    (path / "private.txt").write_text("0 170000\n3 a secret\n")
    assert railspan("check", path, "--out", tmp_path, *OPTIONS, "--jobs", 1) == 1
    assert "private.txt" not in PdfReader(tmp_path / "report.pdf").attachments
    assert railspan("verify", tmp_path / "report.pdf", "--jobs", 1) == 0


def test_the_renderer_opens_no_file(tmp_path):
    (tmp_path / "a.svg").write_text('<svg xmlns="http://www.w3.org/2000/svg"/>')
    with pytest.raises(BaseException, match=r"a\.svg"):
        laid_out(f'<img src="{(tmp_path / "a.svg").as_uri()}">', pdf_library())
