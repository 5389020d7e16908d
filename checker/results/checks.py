"""The outcome of a check, and its workings."""

from dataclasses import dataclass
from typing import Literal

Verdict = Literal["pass", "fail", "incomplete"]
Status = Literal["pass", "fail", "not checked"]


ACCELERATION, UNLOADING, CARBODY = "deck_acceleration", "wheel_unloading", "carbody_acceleration"
BY_SPEED = ACCELERATION, UNLOADING, CARBODY
"""The checks that have a curve against speed."""


@dataclass(frozen=True)
class Check:
    id: str
    title: str
    clause: str
    status: Status
    value: float | None = None
    limit: float | None = None
    unit: str | None = None
    utilisation: float | None = None
    note: str = ""
    """Also one of the bridge's warnings."""
    remark: str = ""


@dataclass(frozen=True)
class Working:
    """One step of the check, as an engineer would write it out."""

    title: str
    clause: str
    formula: str
    numbers: str
    result: str
