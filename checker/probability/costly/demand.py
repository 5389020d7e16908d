"""A sample's highest response up to a speed, from a few well-chosen crossings.

Solving every speed for every sample would take days. So a sample is solved at the speed itself,
where a pilot's responses were highest below it, and at the highest peaks that the beam model finds
for that sample. The pilot is solved at every speed and closely around its own resonances, and so
shows what this choice misses.
"""

from collections.abc import Sequence

import numpy as np

from checker.dynamics.coupled_deck import DECK, STATES, Key
from checker.model.arrays import Floats
from checker.probability.costly.samples import Sample, Samples
from checker.rules.speed_ranges import running
from checker.sweep.curves import is_peak

_RIVAL, _MOST_PEAKS = np.log(0.85), 2
_UPPER_SHARE = 0.9
_MOST_PILOT_PEAKS, _AROUND_A_PEAK = 3, 2


class Demand:
    def __init__(
        self, samples: Samples, speeds: Floats, shift: float, pilot: Sequence[Sample]
    ) -> None:
        """The coupled model's resonances come at `shift` times the beam model's speeds."""
        self.samples, self.speeds, self.pilot = samples, speeds, pilot
        self.guide_speeds = shift * samples.beam.speeds
        self.rolling = [n for n in samples.beam.trains.tolist() if samples.nominal.rolls(n)]
        self._runs = running(samples.nominal.bridge, samples.nominal.rules, speeds)
        samples.guide(pilot)
        keys = [[self._at(sample, step, DECK) for step in range(len(speeds))] for sample in pilot]
        samples.solve(
            (sample, key)
            for sample, own in zip(pilot, keys, strict=True)
            for each in own
            for key in each
        )
        self.at_each_speed = np.array(
            [
                [_highest(sample, each) for each in own]
                for sample, own in zip(pilot, keys, strict=True)
            ]
        )
        """The pilot's responses, as (sample, speed, limit state)."""
        self._upper = np.quantile(self.at_each_speed, _UPPER_SHARE, axis=0)
        self.up_to_each_speed = np.maximum.accumulate(self._with_resonances(), axis=1)
        """The highest of those so far, and of the pilot's resonances between the speeds."""

    def _with_resonances(self) -> Floats:
        asks = [self._around_resonances(sample) for sample in self.pilot]
        self.samples.solve(
            (sample, key) for sample, own in zip(self.pilot, asks, strict=True) for key in own
        )
        found = self.at_each_speed.copy()
        for row, sample, own in zip(found, self.pilot, asks, strict=True):
            for key in own:
                step = np.searchsorted(self.speeds, key[1])
                row[step] = np.maximum(row[step], sample.responses[key])
        return found

    def _around_resonances(self, sample: Sample) -> list[Key]:
        """Of the beam's peaks that are each the highest so far, those nearest the limit."""
        assert sample.guide is not None
        worst = np.exp(sample.guide.max(axis=0))
        records = np.flatnonzero(is_peak(worst) & (worst >= np.maximum.accumulate(worst)))
        nearest = records[np.argsort(np.abs(np.log(worst[records])), kind="stable")]
        return [
            (int(sample.guide[:, peak].argmax()), speed)
            for peak in nearest[:_MOST_PILOT_PEAKS].tolist()
            for speed in self.guide_speeds[
                max(peak - _AROUND_A_PEAK, 0) : peak + _AROUND_A_PEAK + 1
            ].tolist()
            if self.speeds[0] <= speed <= self.speeds[-1]
        ]

    def _at(self, sample: Sample, step: int, state: int) -> list[Key]:
        """Every train of vehicles, and for the deck the other train that is worst on the beam."""
        speed, running_here = float(self.speeds[step]), np.flatnonzero(self._runs[step]).tolist()
        trains = set(self.rolling).intersection(running_here)
        if state == DECK and sample.guide is not None:
            by_train = sample.guide[:, np.abs(self.guide_speeds - speed).argmin()]
            others = [n for n in running_here if n not in trains]
            trains.update(sorted(others, key=lambda n: by_train[n])[-1:])
        return [(train, speed) for train in sorted(trains)]

    def _peaks(self, sample: Sample, speed: float) -> list[Key]:
        assert sample.guide is not None
        inside = np.flatnonzero((self.guide_speeds >= self.speeds[0]) & (self.guide_speeds < speed))
        if not len(inside):
            return []
        curves = sample.guide[:, inside]
        around = np.pad(curves, ((0, 0), (1, 1)), constant_values=-np.inf)
        trains, places = np.nonzero(
            (curves >= around[:, :-2])
            & (curves > around[:, 2:])
            & (curves >= curves.max() + _RIVAL)
        )
        highest = np.argsort(-curves[trains, places], kind="stable")[:_MOST_PEAKS]
        speeds = np.concatenate([self.speeds[:1], self.guide_speeds[inside][1:]])
        speeds[-1] = speed
        return [(int(trains[n]), float(speeds[places[n]])) for n in highest]

    def up_to(self, samples: Sequence[Sample], step: int, state: int) -> Floats:
        worst = int(self._upper[: step + 1, state].argmax())
        speed = float(self.speeds[step])
        if state == DECK:
            self.samples.guide(samples)
        keys = [
            [key for each in sorted({step, worst}) for key in self._at(sample, each, state)]
            + (self._peaks(sample, speed) if state == DECK else [])
            for sample in samples
        ]
        self.samples.solve(
            (sample, key) for sample, own in zip(samples, keys, strict=True) for key in own
        )
        return np.array(
            [_highest(sample, own)[state] for sample, own in zip(samples, keys, strict=True)]
        )

    def on_the_beam(self, samples: Sequence[Sample], limit: float | None) -> Floats:
        """The highest utilisation of any of them up to each speed. `limit` replaces their own."""
        self.samples.guide(samples)
        curves = [
            sample.guide.max(axis=0) + np.log(sample.limit / (limit or sample.limit))
            for sample in samples
            if sample.guide is not None
        ]
        so_far = np.maximum.accumulate(np.max(curves, axis=0))
        return np.asarray(np.exp(np.interp(self.speeds, self.guide_speeds, so_far)))

    def shortfall(self, step: int, state: int) -> float:
        """The share by which `up_to` reads the highest quarter of the pilot too low, on average."""
        chosen = self.up_to(self.pilot, step, state)
        true = np.maximum(self.up_to_each_speed[:, step, state], chosen)
        highest = true >= np.quantile(true, 0.75)
        return float(1 - chosen[highest].sum() / true[highest].sum()) if true.max() > 0 else 0.0


def _highest(sample: Sample, keys: Sequence[Key]) -> Floats:
    """For each limit state; 0 where no train runs."""
    return np.asarray(np.max([np.zeros(len(STATES)), *(sample.responses[k] for k in keys)], axis=0))
