"""Past a stated limit comes a clear refusal, and damaged files give no other error."""

import contextlib
import zipfile

import pytest
from helpers import BRIDGE, axle_rows, bridge, problems_of, write_input
from hypothesis import given
from hypothesis import strategies as st
from saved_forms import WRITERS, as_ods, as_xlsx, rewritten

from checker import InputError
from checker.inputs import limits
from checker.inputs.reader import read_input

ROWS = [list(BRIDGE), list(BRIDGE.values())]


def test_a_file_that_is_too_large(tmp_path):
    with (tmp_path / "a.csv").open("wb") as file:
        file.truncate(limits.MOST_BYTES + 1)
    for path in (tmp_path / "a.csv", tmp_path):
        assert "over 50 MB" in problems_of(path)[0]


def test_a_workbook_that_unpacks_too_far(tmp_path):
    path = as_xlsx(tmp_path / "a.xlsx", ROWS)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/more.xml", bytes(limits.MOST_UNPACKED_BYTES))
    assert "over 200 MB when unpacked" in problems_of(path)[0]


def test_xml_entities_are_refused(tmp_path):
    declared = b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'
    path = rewritten(
        as_xlsx(tmp_path / "a.xlsx", ROWS), lambda x: x.replace(b"<worksheet", declared)
    )
    assert "XML entities" in problems_of(path)[0]


def test_one_cell_repeated_without_end(tmp_path):
    row = '<table:table-row table:number-rows-repeated="1000000">{}</table:table-row>'
    cell = '<table:table-cell table:number-columns-repeated="16000">{}</table:table-cell>'
    assert read_input(as_ods(tmp_path / "a.ods", ROWS, more=row.format(cell.format("")))).bridges
    filled = row.format(cell.format("<text:p>x</text:p>"))
    assert (
        "over 2,000,000 filled cells"
        in problems_of(as_ods(tmp_path / "a.ods", ROWS, more=filled))[0]
    )


def test_a_merged_range_over_the_whole_sheet_costs_nothing(tmp_path):
    merge = b'</sheetData><mergeCells><mergeCell ref="A9:XFD1048576"/></mergeCells>'
    path = rewritten(
        as_xlsx(tmp_path / "a.xlsx", ROWS), lambda x: x.replace(b"</sheetData>", merge)
    )
    assert len(read_input(path).bridges) == 1


def test_too_many_bridges(tmp_path):
    path = write_input(
        tmp_path, [{"name": f"B{n}", "span": 9} for n in range(limits.MOST_BRIDGES + 1)]
    )
    assert "over 20,000 bridges" in problems_of(path)[0]


@pytest.mark.parametrize(
    ("cells", "sheets", "message"),
    [
        ({"trains": "T"}, {"trains": axle_rows(range(2001), 170)}, "over 2000 axles"),
        ({"speed_step": 0.01}, {}, "outside 0.1 to 1000"),
        ({"max_speed": 1e6}, {}, "outside 20 to 1000"),
        ({}, {"project": [{"samples": 1e9, "seed": 1}]}, "outside 1 to 1e+08"),
        ({"mass [kg/m]": "14000" + " + 1" * 101}, {}, "over 100 operations deep"),
        ({"mass [kg/m]": "1" * 1001}, {}, "over 1000 characters"),
        ({"name": "x" * 40_000}, {}, "over 32,767 characters"),
    ],
)
def test_other_limits(tmp_path, cells, sheets, message):
    assert message in problems_of(write_input(tmp_path, bridge(cells), **sheets))[0]


def test_variables_defined_through_too_many_others(tmp_path):
    chain = [
        {
            "parameter": f"v{n}",
            "distribution": "constant",
            "mean": f"v{n + 1}" if n < 400 else 14000,
        }
        for n in range(401)
    ]
    path = write_input(tmp_path, bridge({"mass [kg/m]": "v0"}), variables=chain)
    assert "a chain of over 20 other variables" in problems_of(path)[0]


@given(
    name=st.sampled_from([*WRITERS, "text.csv"]),
    changes=st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.integers(0, 255)), max_size=4),
    kept=st.sampled_from([1, 1, 1, 0.9, 0.3, 0]),
)
def test_a_damaged_file_is_read_or_refused(tmp_path_factory, name, changes, kept):
    path = tmp_path_factory.mktemp("damaged") / name
    text = "\n".join(",".join(map(str, row)) for row in ROWS).encode()
    content = bytearray(WRITERS[name](path, ROWS).read_bytes() if name in WRITERS else text)
    for place, byte in changes:
        content[int(place * len(content))] = byte
    path.write_bytes(content[: int(kept * len(content))])
    with contextlib.suppress(InputError):
        assert read_input(path).bridges
