"""Excel's own charts of acceleration against speed, and the sheet that holds their data."""

import math
from collections.abc import Sequence
from typing import Any

from checker.report import wording
from checker.report.workbook.tables import Row, Sheet
from checker.results.bridge import BridgeAssessment

MOST_CHARTS = 5
_DATA_SHEET = "Chart data"
_SPEED = "train speed [km/h]"
_WORST_TRAIN = "worst train [m/s²]"
_LIMIT = "limit [m/s²]"
_DESIGN_SPEED = "line at the design speed [m/s²]"
_GOVERNING = "governing case [m/s²]"
_HEADINGS = ["bridge", _SPEED, _WORST_TRAIN, _LIMIT, _DESIGN_SPEED, _GOVERNING]
_SERIES: dict[str, dict[str, Any]] = {
    _WORST_TRAIN: {"name": "Worst train", "line": {"color": "#1F4E8C", "width": 1.5}},
    _LIMIT: {"name": "Limit", "line": {"color": "#B3261E", "width": 1.5, "dash_type": "dash"}},
    _DESIGN_SPEED: {
        "name": "Design speed",
        "line": {"color": "#1C2430", "width": 1, "dash_type": "dash_dot"},
    },
    _GOVERNING: {
        "name": "Governing case",
        "line": {"none": True},
        "marker": {"type": "circle", "size": 8, "fill": {"color": "#1C2430"}},
    },
}
# Beside the summary.
_FIRST_ROW = 2
_COLUMN = 3
_ROWS_OF_A_CHART = 19


def _rows(bridge: BridgeAssessment) -> list[Row]:
    """The rows of each series follow one another, as a chart needs them."""
    code_check = bridge.deterministic
    assert code_check, "only an analysed bridge has a chart"
    by_train = (train.acceleration_m_s2 for train in code_check.trains.values())
    worst = [max(at_one_speed) for at_one_speed in zip(*by_train, strict=True)]
    rows: list[Row] = [
        {_SPEED: speed, _WORST_TRAIN: acceleration, _LIMIT: code_check.limit_m_s2}
        for speed, acceleration in zip(code_check.speeds_kmh, worst, strict=True)
    ]
    top = max(*worst, code_check.limit_m_s2, code_check.max_acceleration_m_s2)
    rows += [{_SPEED: code_check.design_speed_kmh, _DESIGN_SPEED: level} for level in (0, top)]
    # The highest peak can lie between two listed speeds, where the curve would hide a failure.
    rows.append(
        {_SPEED: code_check.governing_speed_kmh, _GOVERNING: code_check.max_acceleration_m_s2}
    )
    return [dict.fromkeys(_HEADINGS) | {"bridge": bridge.name} | row for row in rows]


def chart_sheet(bridges: Sequence[BridgeAssessment]) -> Sheet:
    rows = [row for bridge in bridges for row in _rows(bridge)]
    return Sheet(_DATA_SHEET, "The numbers behind the charts", rows=rows)


def add_charts(book: Any, worksheet: Any, bridges: Sequence[BridgeAssessment]) -> None:
    first_row = 1
    for index, bridge in enumerate(bridges):
        rows = _rows(bridge)
        chart = _chart(book, rows, first_row)
        # Position 2 keeps its size when a user changes the rows behind it.
        options = {"object_position": 2, "description": "Deck acceleration against train speed"}
        worksheet.insert_chart(_FIRST_ROW + index * _ROWS_OF_A_CHART, _COLUMN, chart, options)
        first_row += len(rows)


def _chart(book: Any, rows: list[Row], first_row: int) -> Any:
    chart = book.add_chart({"type": "scatter", "subtype": "straight"})
    speed_column = _HEADINGS.index(_SPEED)
    for heading, style in _SERIES.items():
        filled = [number for number, row in enumerate(rows, first_row) if row[heading] is not None]
        column = _HEADINGS.index(heading)
        speeds = [_DATA_SHEET, filled[0], speed_column, filled[-1], speed_column]
        values = [_DATA_SHEET, filled[0], column, filled[-1], column]
        chart.add_series({"categories": speeds, "values": values, **style})
    # Without the space, XlsxWriter would take a name such as "A!B1" for a reference to a cell.
    name = wording.short(rows[0]["bridge"], 60).replace("!", "! ")
    chart.set_title({"name": f"Deck acceleration: {name}", "name_font": {"size": 11}})
    lowest_speed = 50 * math.floor(min(row[_SPEED] for row in rows) / 50)  # A round start.
    grid = {"visible": True, "line": {"color": "#E1E4E8"}}
    axis = {"num_format": "General", "major_gridlines": grid}
    chart.set_x_axis({"name": "Train speed (km/h)", "min": lowest_speed, **axis})
    chart.set_y_axis({"name": "Deck acceleration (m/s²)", "min": 0, **axis})
    chart.set_legend({"position": "bottom"})
    chart.set_size({"width": 600, "height": 360})
    return chart
