"""The least factor, for the whole family or by span band, with which every member meets its target.

Each band starts from the greatest factor that any of its members needs. Every member is then
tried under the proposal itself, and a band in which one misses is raised until none does.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean

from checker.model.family import Family
from checker.reliability.intervals import reliability_index
from checker.results.study import Allowed, Band, Gain, MemberResult, Proposal, Safety, Spread
from checker.rules import clauses
from checker.rules.clauses import Bands
from checker.rules.ruleset import RuleSet
from checker.studies.allowance import RUNGS_PER_UNIT, limit_at, misses, top_rung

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
        family: Family,
    ) -> None:
        self._sized = bool(family.sizing)
        self._members, self._tracks, self._rules = members, tracks, rules
        self._target = next(iter(members.values())).target_pf
        self._physical = {t: clauses.physical_limit(rules, t) for t in sorted(set(tracks.values()))}
        self._top = top_rung(min(self._physical.values()))
        spans = [member.span_m for member in members.values()]
        whole = min(spans), max(spans)
        by_span = list(pairwise(band_edges(spans, family.band_edges))) or [whole]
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

    def _rows(self, name: str, track: str) -> Bands:
        """The proposal's bands as its rule set has them, over those of the chosen one."""
        own = [
            [band.start, band.end, limit_at(self._physical[track], band.rung)]
            for band in self._bands[name]
            if band.rung and track in map(self._tracks.get, band.members)
        ]
        return clauses.overlaid(clauses.span_bands(self._rules, track), own)

    def _limit(self, name: str, number: int) -> float:
        track, span = self._tracks[number], self._members[number].span_m
        return clauses.acceleration_limit(self._rules, track, span, self._rows(name, track))

    def settle(self, trials: Trials) -> None:
        self._raise_until_met(trials)
        for name, bands in self._bands.items():
            for band in bands:
                if band.rung and not self._has_evidence(name, band) and self._relaxes(band):
                    band.rung = band.governing = None
        self._raise_until_met(trials)

    def _has_evidence(self, name: str, band: _Band) -> bool:
        """Whether the band's limit lets some member through, and holds that member back."""
        return any(
            self.allowed[number, name].safety not in ("not allowed", "not limited")
            for number in band.members
        )

    def _relaxes(self, band: _Band) -> bool:
        return all(
            limit_at(self._physical[self._tracks[n]], band.rung or 1)
            >= clauses.acceleration_limit(self._rules, self._tracks[n], self._members[n].span_m)
            for n in band.members
        )

    def _raise_until_met(self, trials: Trials) -> None:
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
                missed = {
                    number: self.allowed[number, name].factor
                    for number in self._members
                    if misses(self.allowed[number, name], self._target)
                }
                # A member on an edge tells on both sides of it, whichever band set its limit.
                for band in bands:
                    if own := [number for number in band.members if number in missed]:
                        self._raise(band, max(own, key=missed.__getitem__), name)

    def _raise(self, band: _Band, number: int, name: str) -> None:
        tried = math.floor(RUNGS_PER_UNIT * self.allowed[number, name].factor + 1e-9)
        step = 2 ** max(band.raised - _ROUNDS_OF_ONE_STEP, 0)
        band.rung = min(max(band.rung or 0, tried, RUNGS_PER_UNIT - 1) + step, self._top)
        band.governing, band.raised = number, band.raised + 1

    def proposals(self, file_suffix: str, *, complete: bool = True) -> list[Proposal]:
        """`complete` says that no member was left out for want of a probabilistic result."""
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
                bands=[self._described(name, band) for band in bands],
                limits_by_span={track: self._rows(name, track) for track in self._physical},
                confirmed=complete and self._confirmed(name),
                not_allowed=self._count(name, self._members, "not allowed"),
                gains=self._gains(name),
            )
            for name, bands in self._bands.items()
        ]

    def _confirmed(self, name: str) -> bool:
        # A member that is ruled out at speed may still run slowly, where nothing was sampled.
        freer_unseen = any(
            found.train_speed_kmh == 0
            and not self._sized
            and found.limit_m_s2 > member.rule_sets[0].limit_m_s2
            for number, member in self._members.items()
            for found in [self.allowed[number, name]]
        )
        return (
            all(self._has_evidence(name, band) for band in self._bands[name] if band.rung)
            and not self._count(name, self._members, "unsafe", "undecided", "not checked")
            and not freer_unseen
        )

    def _count(self, name: str, members: Iterable[int], *safety: Safety) -> int:
        return sum(self.allowed[number, name].safety in safety for number in members)

    def _described(self, name: str, band: _Band) -> Band:
        rung, tracks = band.rung, sorted({self._tracks[number] for number in band.members})
        return Band(
            from_span_m=band.start,
            to_span_m=band.end,
            members=len(band.members),
            not_allowed=self._count(name, band.members, "not allowed"),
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
