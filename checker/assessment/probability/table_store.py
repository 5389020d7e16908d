"""Keeps one bridge's response tables, so that resized copies of it need none of their own."""

from dataclasses import dataclass, field, replace

from checker.assessment.probability.population import Population
from checker.assessment.probability.responses import Done, Responses, Tabulated


@dataclass
class TableStore:
    frequency_room: float = 1.0
    """A new table also covers frequencies this many times higher and lower."""
    flexibility_room: float = 1.0
    probes: int = 6
    """Samples on which a new table's error is first measured."""
    kept: list[Tabulated] = field(default_factory=list)

    def provide(self, responses: Responses, samples: Population, done: Done) -> None:
        """Give `responses` a table that covers these samples, if there can be one."""
        if any(responses.adopt(tabulated, samples) for tabulated in self.kept):
            return
        if (self.frequency_room, self.flexibility_room) != (1, 1):
            samples = Population.joined([self._moved(samples, power) for power in (0, -1, 1)])
        if tabulated := responses.tabulate(samples, done, self.probes):
            self.kept.append(tabulated)

    def trim(self, most_bytes: float) -> None:
        while sum(tabulated.table.bytes for tabulated in self.kept) > most_bytes:
            self.kept.pop(0)

    def _moved(self, samples: Population, power: int) -> Population:
        return replace(
            samples,
            frequency=samples.frequency * self.frequency_room**power,
            flexibility=samples.flexibility * self.flexibility_room**power,
        )
