"""The cells of a bridge that can differ from span to span or from support to support."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from checker.inputs.cells.per_span import count_of, doubt_about, mean_of, read_parts
from checker.inputs.cells.records import Field
from checker.inputs.cells.values import Quantity
from checker.inputs.sheets.variables.scope import Scope
from checker.model.layout import Layout
from checker.model.parameters import BRIDGE

_LISTS = [name for name, parameter in BRIDGE.items() if parameter.each]
_MASSES = ("mass_min", "mass", "mass_max")
_LEAST_RATIO, _USUAL_SPREAD = 1e-5, 100
# N/m. Stiffer than any bearing, and yet not the huge number that people type for a rigid one.
_AS_IF_IN_KN = 2e11, 1e14


class LayoutReader:
    def __init__(
        self, given: Callable[[str], Field | None], spans: tuple[float, ...], scope: Scope
    ) -> None:
        self._given, self.spans, self._scope = given, spans, scope
        self._read: dict[str, list[Quantity]] = {}

    def _parts(self, name: str) -> list[Quantity]:
        """None for a blank cell."""
        if name not in self._read:
            field, scope = self._given(name), self._scope
            self._read[name] = (
                read_parts(field, BRIDGE[name], len(self.spans), scope.lookup, scope.means)
                if field
                else []
            )
        return self._read[name]

    def mean(self, name: str) -> Quantity:
        parts = self._parts(name)
        return mean_of(parts, self.spans if BRIDGE[name].each == "span" else [1.0] * len(parts))

    def _values(self, name: str) -> list[float]:
        return [part.value for part in self._parts(name)]

    def _ratios(self, name: str) -> tuple[float, ...]:
        if not self._given(name):
            return (1.0,) * count_of(BRIDGE[name], len(self.spans))
        ratios = tuple(value / self.mean(name).value for value in self._values(name))
        if min(ratios) < _LEAST_RATIO and (field := self._given(name)):
            remedy = "Check them." + " Write rigid for a rigid one." * (
                BRIDGE[name].each == "support"
            )
            raise field.cell.refusal("These values are too far apart to solve.", remedy)
        return ratios

    @property
    def masses(self) -> list[Sequence[float]]:
        """Of each span, in the three mass cases."""
        return [self._values(name) or self._values("mass") for name in _MASSES]

    @cached_property
    def layout(self) -> Layout:
        stiffnesses = zip(*map(self._ratios, ("EI", "E", "I")), strict=True)
        # To the centimetre: a shorter piece of beam would cost the solution its digits.
        overhangs = [round(value, 2) for value in self._values("overhang")]
        return Layout(
            stiffnesses=tuple(map(math.prod, stiffnesses)),
            masses=tuple(self._ratios(name if self._given(name) else "mass") for name in _MASSES),
            bearings=self._ratios("bearing_stiffness"),
            restraints=tuple(self._values("rotational_stiffness"))
            or (0.0,) * (len(self.spans) + 1),
            overhangs=(overhangs[0], overhangs[1]) if overhangs else None,
        )

    def notes(self) -> Iterator[str]:
        yield from self._unlikely()
        for name in _LISTS:
            formulas, field = {part.formula for part in self._parts(name)}, self._given(name)
            if not (field and any(map(self._scope.is_random, formulas))):
                continue
            if not BRIDGE[name].random:
                if name not in _MASSES:
                    yield f"{field.cell.address}: the samples take {name} at the variables' means."
            elif len(formulas) > 1:
                yield (
                    f"{field.cell.address}: the samples scatter the mean of these values, and keep "
                    "the proportions between them."
                )

    def _unlikely(self) -> Iterator[str]:
        for name in _LISTS:
            field, values = self._given(name), self._values(name)
            if field and BRIDGE[name].each == "span" and max(values) > _USUAL_SPREAD * min(values):
                yield f"{field.cell.address}: {name} differs widely between the spans. Check it."
            elif (
                field
                and name == "bearing_stiffness"
                and any(_AS_IF_IN_KN[0] < value < _AS_IF_IN_KN[1] for value in values)
            ):
                yield f"{field.cell.address}: such bearings are as good as rigid. Check the unit."

    def doubts(self) -> Iterator[str]:
        for name in _LISTS:
            if (field := self._given(name)) and (
                doubt := doubt_about(field, BRIDGE[name], len(self.spans))
            ):
                yield doubt
