"""Keeps one bridge's response tables, so that resized copies of it need none of their own."""

from dataclasses import dataclass, field, replace

from checker.probability.cheap.responses import Done, Responses, Tabulated
from checker.probability.population import Population


@dataclass
class TableStore:
    flexibility_room: float = 1.0
    """A new table also covers supports this many times more and less flexible."""
    probes: int = 6
    """Samples on which a new table's error is first measured."""
    kept: list[Tabulated] = field(default_factory=list)

    def provide(self, responses: Responses, samples: Population, done: Done) -> None:
        """Give `responses` a table that covers these samples, if there can be one."""
        for index, earlier in enumerate(self.kept):
            if extended := responses.adopt(earlier, samples):
                self.kept[index] = extended
                return
        if self.flexibility_room != 1:
            moved = (samples.flexibility * self.flexibility_room**power for power in (0, -1, 1))
            samples = Population.joined([replace(samples, flexibility=each) for each in moved])
        if tabulated := responses.tabulate(samples, done, self.probes):
            self.kept.append(tabulated)

    def trim(self, most_bytes: float) -> None:
        while sum(each.log_peaks.nbytes for each in self.kept) > most_bytes:
            self.kept.pop(0)
