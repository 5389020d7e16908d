"""An input that may have been misread on the unsafe side."""

from checker.checks.gaps.gap import Gap


class DoubtfulInput(Gap):
    id = "doubtful_input"
    title = "A doubtful input"

    def missing(self) -> str:
        return " ".join(self.bridge.doubts)
