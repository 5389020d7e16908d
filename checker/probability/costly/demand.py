"""A sample's highest response up to a speed, from a few well-chosen crossings.

Solving every speed for every sample would take days. So a sample is solved at the speed itself,
where a pilot's responses were highest below it, and at the highest peaks that the beam model finds
for that sample. The pilot is solved at every speed and closely around its own resonances, and so
shows what this choice misses.
"""

from collections.abc import Sequence
from itertools import chain

import numpy as np

from checker.dynamics.coupled_deck import DECK, STATES, TrainAndSpeed
from checker.model.arrays import Floats
from checker.probability.costly.samples import Sample, Samples
from checker.rules.speed_ranges import running
from checker.sweep.curves import is_peak

# A sample is solved at so many of its peaks on the beam, if they come this near the highest.
_MOST_PEAKS, _LOG_OF_NEAR = 2, np.log(0.85)
# The pilot's worst speed is the one at which this fractile of its responses is highest.
_UPPER_FRACTILE = 0.9
# A sample of the pilot is also solved at so many peaks, and so many steps on both sides of each.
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
        self.at_each_speed = self._pilot_at_each_speed()
        """The pilot's responses, as (sample, speed, limit state)."""
        self._upper_fractile = np.quantile(self.at_each_speed, _UPPER_FRACTILE, axis=0)
        self.up_to_each_speed = np.maximum.accumulate(self._pilot_with_resonances(), axis=1)
        """The highest of those so far, and of the pilot's resonances between the speeds."""

    def _solve(self, samples: Sequence[Sample], crossings: Sequence[list[TrainAndSpeed]]) -> None:
        """`crossings` has a list for each sample."""
        pairs = zip(samples, crossings, strict=True)
        self.samples.solve((sample, key) for sample, keys in pairs for key in keys)

    def _pilot_at_each_speed(self) -> Floats:
        steps = range(len(self.speeds))
        by_sample = [[self._at_step(sample, step, DECK) for step in steps] for sample in self.pilot]
        self._solve(self.pilot, [list(chain(*by_step)) for by_step in by_sample])
        pairs = zip(self.pilot, by_sample, strict=True)
        return np.array([[_highest(sample, keys) for keys in by_step] for sample, by_step in pairs])

    def _pilot_with_resonances(self) -> Floats:
        """A resonance between two speeds counts at the higher one."""
        crossings = [self._around_resonances(sample) for sample in self.pilot]
        self._solve(self.pilot, crossings)
        responses = self.at_each_speed.copy()
        for by_step, sample, keys in zip(responses, self.pilot, crossings, strict=True):
            for train, speed in keys:
                step = np.searchsorted(self.speeds, speed)
                by_step[step] = np.maximum(by_step[step], sample.responses[train, speed])
        return responses

    def _around_resonances(self, sample: Sample) -> list[TrainAndSpeed]:
        """Of the beam's peaks that are each the highest so far, those nearest the limit."""
        assert sample.guide is not None
        utilisation = np.exp(sample.guide.max(axis=0))
        is_highest_so_far = utilisation >= np.maximum.accumulate(utilisation)
        peaks = np.flatnonzero(is_peak(utilisation) & is_highest_so_far)
        nearest_first = peaks[np.argsort(np.abs(np.log(utilisation[peaks])), kind="stable")]
        crossings = []
        for peak in nearest_first[:_MOST_PILOT_PEAKS].tolist():
            train = int(sample.guide[:, peak].argmax())
            around = self.guide_speeds[max(peak - _AROUND_A_PEAK, 0) : peak + _AROUND_A_PEAK + 1]
            for speed in around.tolist():
                if self.speeds[0] <= speed <= self.speeds[-1]:
                    crossings.append((train, speed))
        return crossings

    def _at_step(self, sample: Sample, step: int, state: int) -> list[TrainAndSpeed]:
        """Every train of vehicles, and for the deck the other train that is worst on the beam."""
        speed = float(self.speeds[step])
        running_here = np.flatnonzero(self._runs[step]).tolist()
        trains = [train for train in running_here if train in self.rolling]
        others = [train for train in running_here if train not in self.rolling]
        if others and state == DECK and sample.guide is not None:
            on_the_beam = sample.guide[:, np.abs(self.guide_speeds - speed).argmin()]
            trains.append(sorted(others, key=lambda train: on_the_beam[train])[-1])
        return [(train, speed) for train in sorted(trains)]

    def _peaks_below(self, sample: Sample, speed: float) -> list[TrainAndSpeed]:
        """The highest that the beam finds for this sample."""
        assert sample.guide is not None
        inside = np.flatnonzero((self.guide_speeds >= self.speeds[0]) & (self.guide_speeds < speed))
        if not len(inside):
            return []
        curves = sample.guide[:, inside]
        padded = np.pad(curves, ((0, 0), (1, 1)), constant_values=-np.inf)
        is_a_peak = (curves >= padded[:, :-2]) & (curves > padded[:, 2:])
        trains, places = np.nonzero(is_a_peak & (curves >= curves.max() + _LOG_OF_NEAR))
        highest = np.argsort(-curves[trains, places], kind="stable")[:_MOST_PEAKS]
        # A peak at an end of the range stands for that very end.
        speeds = self.guide_speeds[inside]
        speeds[0] = self.speeds[0]
        speeds[-1] = speed
        return [(int(trains[n]), float(speeds[places[n]])) for n in highest]

    def up_to(self, samples: Sequence[Sample], step: int, state: int) -> Floats:
        """Each sample's highest response up to this speed, as far as the chosen crossings show."""
        worst_step = int(self._upper_fractile[: step + 1, state].argmax())
        if state == DECK:
            self.samples.guide(samples)
        crossings = []
        for sample in samples:
            keys = self._at_step(sample, worst_step, state)
            if step != worst_step:
                keys += self._at_step(sample, step, state)
            if state == DECK:
                keys += self._peaks_below(sample, float(self.speeds[step]))
            crossings.append(keys)
        self._solve(samples, crossings)
        pairs = zip(samples, crossings, strict=True)
        return np.array([_highest(sample, keys)[state] for sample, keys in pairs])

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
        if not true.any():
            return 0.0
        highest = true >= np.quantile(true, 0.75)
        return float(1 - chosen[highest].sum() / true[highest].sum())


def _highest(sample: Sample, keys: Sequence[TrainAndSpeed]) -> Floats:
    """For each limit state; 0 where no train runs."""
    return np.asarray(np.max([np.zeros(len(STATES)), *(sample.responses[k] for k in keys)], axis=0))
