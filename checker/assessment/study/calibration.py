"""The least factor, for the whole family or by span band, with which every member meets its target.

Each band starts from the greatest factor that any of its members needs. Every member is then
tried under the proposal itself, and a band in which one misses is raised until none does.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from checker.assessment.study.allowance import (
    RUNGS_PER_UNIT,
    limit_at,
    misses,
    top_rung,
)
from checker.assessment.study.results import Allowed, Band, Gain, MemberResult, Proposal, Spread
from checker.reliability.intervals import reliability_index
from checker.rules import clauses
from checker.rules.ruleset import RuleSet

SINGLE, BY_SPAN = "single", "by span"
_BAND_WIDTH = 10.0
_ROUNDS_OF_ONE_STEP = 4

Ask = tuple[int, str, float]
"""A member's number, the name of a proposal, and the limit that it gives that member."""
Trials = Callable[[list[Ask]], list[Allowed]]


@dataclass
class _Band:
    start: float
    end: float
    members: list[int]
    rung: int | None = None
    governing: int | None = None
    raised: int = 0


def band_edges(spans: Sequence[float], given: Sequence[float] | None) -> list[float]:
    """From the shortest span to the longest. Each band has a member at both of its ends, so that
    no span in it lies beyond the evidence: an edge between two members moves to the nearer."""
    low, high = min(spans), max(spans)
    if given is None:
        given = [_BAND_WIDTH * n for n in range(1, math.ceil(high / _BAND_WIDTH))]
    inner = (min(spans, key=lambda span: (abs(span - edge), span)) for edge in given)
    return sorted({low, *inner, high})


class Calibration:
    """For the members that share one target."""

    def __init__(
        self,
        members: dict[int, MemberResult],
        tracks: dict[int, str],
        rules: RuleSet,
        edges: Sequence[float] | None,
    ) -> None:
        self._members, self._tracks, self._rules = members, tracks, rules
        self._target = next(iter(members.values())).target_pf
        self._physical = {t: clauses.physical_limit(rules, t) for t in sorted(set(tracks.values()))}
        self._top = top_rung(min(self._physical.values()))
        spans = [member.span_m for member in members.values()]
        whole = min(spans), max(spans)
        by_span = list(pairwise(band_edges(spans, edges))) or [whole]
        self._bands = {
            SINGLE: [self._band(*whole)],
            BY_SPAN: [self._band(*ends) for ends in by_span],
        }
        self.allowed: dict[tuple[int, str], Allowed] = {}

    def _band(self, start: float, end: float) -> _Band:
        band = _Band(start, end, [n for n, m in self._members.items() if start <= m.span_m <= end])
        needs = {n: need for n in band.members if (need := self._members[n].needed_factor)}
        if needs:
            band.governing = max(needs, key=needs.__getitem__)
            rung = math.ceil(RUNGS_PER_UNIT * needs[band.governing] - 1e-9)
            band.rung = min(rung, self._top)
        return band

    def _deciding(self, name: str, number: int) -> list[_Band]:
        """The bands that set a member's limit: the stricter of two that it lies between."""
        own = [band for band in self._bands[name] if number in band.members]
        strictest = max(band.rung or 0 for band in own)
        return [band for band in own if (band.rung or 0) == strictest]

    def _limit(self, name: str, number: int) -> float:
        track = self._tracks[number]
        if rung := self._deciding(name, number)[0].rung:
            return limit_at(self._physical[track], rung)
        return float(self._rules["acceleration_limit"][f"{track}_m_s2"])

    def settle(self, trials: Trials) -> None:
        while asks := [
            (number, name, limit)
            for name in self._bands
            for number in self._members
            for limit in [self._limit(name, number)]
            if (number, name) not in self.allowed or self.allowed[number, name].limit_m_s2 != limit
        ]:
            for (number, name, _), found in zip(asks, trials(asks), strict=True):
                self.allowed[number, name] = found
            for name, bands in self._bands.items():
                missed = [n for n in self._members if misses(self.allowed[n, name], self._target)]
                # A member on an edge tells on both sides of it, whichever band set its limit.
                for band in bands:
                    if own := [number for number in missed if number in band.members]:
                        self._raise(
                            band, max(own, key=lambda n: self.allowed[n, name].factor), name
                        )

    def _raise(self, band: _Band, number: int, name: str) -> None:
        tried = math.floor(RUNGS_PER_UNIT * self.allowed[number, name].factor + 1e-9)
        step = 2 ** max(band.raised - _ROUNDS_OF_ONE_STEP, 0)
        band.rung = min(max(band.rung or 0, tried, RUNGS_PER_UNIT - 1) + step, self._top)
        band.governing, band.raised = number, band.raised + 1

    def proposals(self, file_suffix: str) -> list[Proposal]:
        files = {
            BY_SPAN: f"proposal{file_suffix}.toml",
            SINGLE: f"proposal-single{file_suffix}.toml",
        }
        return [
            Proposal(
                name=name,
                file=files[name],
                target_pf=self._target,
                target_beta=float(reliability_index(self._target)),
                bands=[self._described(band) for band in bands],
                confirmed=not any(
                    self.allowed[number, name].safety in ("unsafe", "undecided", "not checked")
                    for number in self._members
                ),
                not_allowed=sum(
                    self.allowed[number, name].safety == "not allowed" for number in self._members
                ),
                gains=self._gains(name),
            )
            for name, bands in self._bands.items()
        ]

    def _described(self, band: _Band) -> Band:
        rung, tracks = band.rung, sorted({self._tracks[number] for number in band.members})
        return Band(
            from_span_m=band.start,
            to_span_m=band.end,
            members=len(band.members),
            factor=rung / RUNGS_PER_UNIT if rung else None,
            limits_m_s2={t: limit_at(self._physical[t], rung) for t in tracks} if rung else {},
            governing_member=None if band.governing is None else self._members[band.governing].name,
        )

    def _gains(self, name: str) -> list[Gain]:
        proposed = [self.allowed[number, name] for number in self._members]
        gains = []
        for column in zip(*(member.rule_sets for member in self._members.values()), strict=True):
            pairs = list(zip(proposed, column, strict=True))
            speeds = [
                new.train_speed_kmh - old.train_speed_kmh
                for new, old in pairs
                if new.train_speed_kmh and old.train_speed_kmh
            ]
            sizes = [100 * (new.size / old.size - 1) for new, old in pairs if new.size and old.size]
            gains.append(Gain(column[0].name, _spread(speeds), _spread(sizes)))
        return gains


def _spread(values: list[float]) -> Spread | None:
    return Spread(min(values), fmean(values), max(values), len(values)) if values else None
