"""The least factor, for the whole family or by span band, with which every member meets its target.

Each band starts from the greatest factor that any of its members needs. Every member is then
tried under the proposal itself, and a band in which one misses is raised until none does.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from checker.model.family import Family
from checker.reliability.intervals import reliability_index
from checker.results.study import Allowed, Band, Gain, MemberResult, Proposal, Safety, Spread
from checker.rules import clauses
from checker.rules.clauses import Bands
from checker.rules.ruleset import RuleSet
from checker.studies.allowance import RUNGS_PER_UNIT, limit_at, misses, top_rung

SINGLE, BY_SPAN = "single", "by span"
_BAND_WIDTH = 10.0  # metres
# A band is raised by one rung so often, and then by twice as many each time.
_ROUNDS_OF_ONE_STEP = 4


class Trial(NamedTuple):
    """The limit that a proposal gives one member."""

    member: int
    proposal: str
    limit: float


RunTrials = Callable[[list[Trial]], list[Allowed]]


@dataclass
class _Band:
    start: float
    end: float
    members: list[int]
    rung: int | None = None
    """None leaves the limit of the chosen rule set."""
    governing: int | None = None
    times_raised: int = 0


def band_edges(spans: Sequence[float], wanted: Sequence[float] | None) -> list[float]:
    """From the shortest span to the longest. An edge between two members moves to the nearer.

    Each band then has a member at both of its ends, so no span in it lies beyond the evidence.
    """
    low, high = min(spans), max(spans)
    if wanted is None:
        wanted = [_BAND_WIDTH * n for n in range(1, math.ceil(high / _BAND_WIDTH))]
    inner = (min(spans, key=lambda span: (abs(span - edge), span)) for edge in wanted)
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
        # Where all members have one span, there is only one edge.
        by_span = list(pairwise(band_edges(spans, family.band_edges))) or [whole]
        self._bands = {
            SINGLE: [self._band(*whole)],
            BY_SPAN: [self._band(*ends) for ends in by_span],
        }
        self.allowed: dict[tuple[int, str], Allowed] = {}
        """By member and proposal: the outcome of the latest trial."""

    def _band(self, start: float, end: float) -> _Band:
        members = {n: m for n, m in self._members.items() if start <= m.span_m <= end}
        band = _Band(start, end, list(members))
        needs = {n: m.needed_factor for n, m in members.items() if m.needed_factor}
        if needs:
            band.governing = max(needs, key=lambda number: needs[number])
            rung = math.ceil(RUNGS_PER_UNIT * needs[band.governing] - 1e-9)
            band.rung = min(rung, self._top)
        return band

    def _tracks_in(self, band: _Band) -> list[str]:
        return sorted({self._tracks[number] for number in band.members})

    def _rows(self, name: str, track: str) -> Bands:
        """The proposal's bands as its rule set has them, laid over those of the chosen one."""
        proposed = [
            [band.start, band.end, limit_at(self._physical[track], band.rung)]
            for band in self._bands[name]
            if band.rung and track in self._tracks_in(band)
        ]
        return clauses.overlaid(clauses.span_bands(self._rules, track), proposed)

    def _limit(self, name: str, number: int) -> float:
        track, span = self._tracks[number], self._members[number].span_m
        return clauses.acceleration_limit(self._rules, track, span, self._rows(name, track))

    def settle(self, run_trials: RunTrials) -> None:
        self._raise_until_met(run_trials)
        # A band may relax the chosen rule set's limit only on the evidence of a member.
        for name, bands in self._bands.items():
            for band in bands:
                if band.rung and not self._has_evidence(name, band) and self._relaxes(band):
                    band.rung = band.governing = None
        self._raise_until_met(run_trials)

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

    def _raise_until_met(self, run_trials: RunTrials) -> None:
        while trials := self._open_trials():
            for trial, allowed in zip(trials, run_trials(trials), strict=True):
                self.allowed[trial.member, trial.proposal] = allowed
            for name, bands in self._bands.items():
                for band in bands:
                    self._raise_if_missed(name, band)

    def _open_trials(self) -> list[Trial]:
        """Wherever a member has not been tried under the limit that it now has."""
        trials = []
        for name in self._bands:
            for number in self._members:
                limit = self._limit(name, number)
                latest = self.allowed.get((number, name))
                if latest is None or latest.limit_m_s2 != limit:
                    trials.append(Trial(number, name, limit))
        return trials

    def _raise_if_missed(self, name: str, band: _Band) -> None:
        """A member on an edge counts on both sides of it, whichever band set its limit."""
        missed_factors = {
            number: self.allowed[number, name].factor
            for number in band.members
            if misses(self.allowed[number, name], self._target)
        }
        if not missed_factors:
            return
        band.governing = max(missed_factors, key=lambda number: missed_factors[number])
        tried = math.floor(RUNGS_PER_UNIT * missed_factors[band.governing] + 1e-9)
        step = 2 ** max(band.times_raised - _ROUNDS_OF_ONE_STEP, 0)
        band.rung = min(max(band.rung or 0, tried, RUNGS_PER_UNIT - 1) + step, self._top)
        band.times_raised += 1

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
                bands=[self._band_result(name, band) for band in bands],
                limits_by_span={track: self._rows(name, track) for track in self._physical},
                confirmed=complete and self._confirmed(name),
                not_allowed=self._count(name, self._members, "not allowed"),
                gains=self._gains(name),
            )
            for name, bands in self._bands.items()
        ]

    def _confirmed(self, name: str) -> bool:
        return (
            all(self._has_evidence(name, band) for band in self._bands[name] if band.rung)
            and not self._count(name, self._members, "unsafe", "undecided", "not checked")
            and not any(self._is_relaxed_without_samples(name, number) for number in self._members)
        )

    def _is_relaxed_without_samples(self, name: str, number: int) -> bool:
        """A member that is ruled out at speed may still run slowly, where nothing was sampled."""
        allowed = self.allowed[number, name]
        if self._sized or allowed.train_speed_kmh != 0:
            return False
        return allowed.limit_m_s2 > self._members[number].rule_sets[0].limit_m_s2

    def _count(self, name: str, members: Iterable[int], *safety: Safety) -> int:
        return sum(self.allowed[number, name].safety in safety for number in members)

    def _band_result(self, name: str, band: _Band) -> Band:
        rung, tracks = band.rung, self._tracks_in(band)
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
        for by_member in zip(*(member.rule_sets for member in self._members.values()), strict=True):
            pairs = list(zip(proposed, by_member, strict=True))
            speeds = [
                new.train_speed_kmh - old.train_speed_kmh
                for new, old in pairs
                if new.train_speed_kmh and old.train_speed_kmh
            ]
            sizes = [100 * (new.size / old.size - 1) for new, old in pairs if new.size and old.size]
            gains.append(Gain(by_member[0].name, _spread(speeds), _spread(sizes)))
        return gains


def _spread(values: list[float]) -> Spread | None:
    return Spread(min(values), fmean(values), max(values), len(values)) if values else None
