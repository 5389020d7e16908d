"""The files behind an assessment, exactly as they were read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Originals:
    """Each mapping is from a file's name to its content."""

    name: str
    """Of the input file or folder."""
    is_folder: bool
    input: Mapping[str, bytes]
    rule_set: str
    """A shipped one's name, or else the name of the first of `rule_files`."""
    rule_set_is_shipped: bool
    rule_files: Mapping[str, bytes]
    """The rule set, and then those that it extends."""
    axle_files: Mapping[str, bytes]
    """Named as the bridges list them."""
    axle_refusals: Mapping[str, Sequence[str]]
    """Place, cause and remedy for a file that holds no train. It could be any file, so its content
    is not passed on."""
