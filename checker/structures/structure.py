"""What every kind of structure gives to the code above it."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from checker.model.arrays import Floats
from checker.model.bridge import Bridge
from checker.results.checks import Working
from checker.rules.ruleset import RuleSet
from checker.structures.influence import InfluenceLines
from checker.structures.modes import Modes


@dataclass(frozen=True, eq=False)
class StaticModel:
    """The response to standing loads."""

    influence: InfluenceLines
    start: float
    """The position of the influence lines' first place."""
    permanent: Floats | None
    """The effects of the deck's own weight as (output, mass case), if this model gives them."""


@dataclass(frozen=True)
class Limitations:
    """What a structure cannot give, each as a sentence for the report. Blank where it can."""

    static_effects: str = ""
    """Reactions, rotations and movements of the deck ends under the load models."""
    exact_deflection: str = ""
    train_effects: str = ""
    """The same three under the trains."""
    section_forces: str = ""
    fixes: str = ""
    """Why a fix cannot be applied just by changing the Bridges sheet."""


class Structure(ABC):
    """A family of similar decks, so that one solution serves many masses and stiffnesses.

    Within a family the mode shapes depend on one number, the flexibility κ of the supports against
    that of the deck. The frequencies depend on κ, the longest span, the stiffness and the mass.

    A kind is a frozen dataclass: two structures that are equal share their mode shapes.
    """

    @abstractmethod
    def flexibility(self, span: ArrayLike, stiffness: ArrayLike, bearing: ArrayLike) -> Floats:
        """κ, which is 0 where the shapes do not depend on the stiffness."""

    @abstractmethod
    def first_frequency(
        self, span: ArrayLike, stiffness: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        """In hertz, for any number of samples at once."""

    @abstractmethod
    def stiffness_for_frequency(
        self, span: ArrayLike, frequency: ArrayLike, mass: ArrayLike, bearing: ArrayLike
    ) -> Floats:
        """NaN where even a rigid deck would vibrate more slowly."""

    @abstractmethod
    def frequency_ratios(self, flexibility: float, count: int) -> Floats:
        """Each frequency divided by the first. Fewer than `count` if there are no more."""

    @abstractmethod
    def modes(self, span: float, flexibility: float, count: int) -> Modes:
        """The lowest modes, along the track and at the points off the track."""

    @abstractmethod
    def static_models(self, bridge: Bridge, mode_count: int) -> list[StaticModel]:
        """The first has the same outputs as `modal_effects`."""

    @abstractmethod
    def modal_effects(
        self, bridge: Bridge, mass: float, modes: Modes
    ) -> tuple[InfluenceLines, Floats]:
        """The influence lines, and each mode's part in their outputs as (output, mode)."""

    @abstractmethod
    def frequency_working(self, bridge: Bridge, mass: float, frequency: float) -> Working:
        """How the first bending frequency follows from the input."""

    @abstractmethod
    def why_not_simple(self, bridge: Bridge) -> str:
        """Why the code's flow chart does not count it as a simple structure. Blank if it does."""

    @property
    @abstractmethod
    def limitations(self) -> Limitations:
        """A limitation that is left blank lets a check pass on too low a value."""

    def support_positions(self, bridge: Bridge) -> Floats:
        return self.first_support + np.concatenate([[0.0], np.cumsum(bridge.spans)])

    # The rest has the values of a straight beam. A kind overrides what differs.

    def modes_below(self, flexibility: float, ratio: float) -> int:
        """A first guess at how many modes lie below this multiple of the first frequency."""
        return 0

    def vertical_frequencies(self, frequencies: Floats) -> Floats:
        """Those of these lowest frequencies that count for the code's cut-off."""
        return frequencies

    def missing_modes(self, bridge: Bridge, rules: RuleSet) -> str:
        """Why it cannot give every mode that the code asks for. Blank if it can."""
        return ""

    def is_simply_supported_span(self, flexibility: float) -> bool:
        """Whether it is one uniform span on rigid supports, whose modes are sine waves."""
        return False

    @property
    def bending_ratio(self) -> float:
        """The code's n₀ divided by the lowest frequency, which may be that of a lateral mode."""
        return 1.0

    @property
    def relative_damping(self) -> Floats | None:
        """Each mode's structural damping divided by the first's. None if all have the same."""
        return None

    @property
    def torsional_frequencies(self) -> tuple[float, ...]:
        """With any, the model is taken to cover skew and torsion."""
        return ()

    @property
    def first_support(self) -> float:
        """Its position along the track."""
        return 0.0

    @property
    def points_off_track(self) -> tuple[tuple[str, float | None], ...]:
        """The name and the position of each row of `Modes.off_track`."""
        return ()

    @property
    def has_given_modes(self) -> bool:
        """Whether its modes come from the input, and so do not follow the bearings or the span."""
        return False
