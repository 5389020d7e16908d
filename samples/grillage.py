"""An OpenSees grillage of an invented single-track, ballasted, steel half-through deck.

Two plate girders carry cross-girders that lie parallel to the skew ends. The track is off the
centre line, so a train excites torsion as well as bending. x runs along the bridge, y to the
left and z up. A position is measured along its own line from the skew end, so every line runs
from 0 to SPAN.
"""

import math
from itertools import pairwise

SPAN = 21.0  # m; at 22.5 m the second harmonic of an 18 m coach would cancel itself
SKEW = 25.0  # degrees
WIDTH = 5.4  # m between the main girders
TRACK_OFFSET = 0.3  # m to the left of the centre line
BAYS = 20
HIGHEST_FREQUENCY = 33.0  # Hz

YOUNG, SHEAR = 210e9, 81e9  # Pa
# Second moment of area (m4) and torsion constant (m4).
GIRDER = (0.105, 1.2e-4)
CROSS_GIRDER = (5.5e-3, 2e-5)
END_GIRDER = (1.2e-2, 6e-5)
DECK = (1.5e-3, 2e-4)  # The stiffened deck plate, rails and ballast as one member.
# kg per metre of span.
GIRDER_MASS = 1000.0  # each
FLOOR_MASS = 9300.0  # Ballast, plate and cross-girders, spread over the width.
TRACK_MASS = 700.0

MASS = 2 * GIRDER_MASS + FLOOR_MASS + TRACK_MASS
EI = 2 * YOUNG * GIRDER[0]

# y of each line of nodes. The unnamed ones let the cross-girders bend smoothly.
LINES = (WIDTH / 2, 2.1, 1.2, TRACK_OFFSET, -0.9, -2.1, -WIDTH / 2)
TRACK = LINES.index(TRACK_OFFSET)
STATIONS = 2 * BAYS  # The track also has a node in the middle of each bay.
OUTPUT = (("track", TRACK, 1), ("left ballast edge", 1, 4), ("right ballast edge", 5, 4))


def node(line: int, station: int) -> int:
    return 1000 * (line + 1) + station


def points() -> list[tuple[str, float, int]]:
    """The name, position and node of each output point."""
    return [
        (name, round(SPAN * station / STATIONS, 6), node(line, station))
        for name, line, step in OUTPUT
        for station in range(0, STATIONS + 1, step)
    ]


def build() -> None:
    """Replace the current OpenSees model with the grillage."""
    import openseespy.opensees as ops

    ops.wipe()
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 0.0, 0.0, 1.0)
    skew = math.radians(SKEW)
    girders = (0, len(LINES) - 1)

    def member(ends: tuple[int, int], section: tuple[float, float], mass: float) -> None:
        inertia, torsion = section
        tag = len(ops.getEleTags()) + 1
        # Area and lateral inertia are nominal: the freedoms in the plane are restrained.
        properties = (1.0, YOUNG, SHEAR, torsion, inertia, 1.0)
        ops.element("elasticBeamColumn", tag, *ends, *properties, 1, "-mass", mass, "-cMass")

    for line, y in enumerate(LINES):
        stations = range(0, STATIONS + 1, 1 if line == TRACK else 2)
        for station in stations:
            x = SPAN * station / STATIONS + (y - TRACK_OFFSET) * math.tan(skew)
            bearing = line in girders and station in (0, STATIONS)
            ops.node(node(line, station), x, y, 0.0)
            ops.fix(node(line, station), 1, 1, int(bearing), 0, 0, 1)
        if line == TRACK or line in girders:
            section, mass = (DECK, TRACK_MASS) if line == TRACK else (GIRDER, GIRDER_MASS)
            for ends in pairwise(node(line, station) for station in stations):
                member(ends, section, mass)

    mass = FLOOR_MASS * (SPAN / BAYS) / (WIDTH / math.cos(skew))
    for station in range(0, STATIONS + 1, 2):
        section, share = (END_GIRDER, 0.5) if station in (0, STATIONS) else (CROSS_GIRDER, 1.0)
        for ends in pairwise(node(line, station) for line in range(len(LINES))):
            member(ends, section, share * mass)


def mode_rows() -> list[dict]:
    """Rows for the Modes sheet: every mode up to HIGHEST_FREQUENCY and the next one."""
    import openseespy.opensees as ops

    build()
    rows = []
    for mode, eigenvalue in enumerate(ops.eigen(20), start=1):
        frequency = math.sqrt(eigenvalue) / (2 * math.pi)
        shape = [ops.nodeEigenvector(tag, mode, 3) for _, _, tag in points()]
        largest = max(map(abs, shape))
        # The first large ordinate sets the sign, since the largest two can tie.
        scale = math.copysign(largest, next(z for z in shape if abs(z) > largest / 2))
        # The default eigensolver scales its vectors to a modal mass of 1.
        head = {"frequency": round(frequency, 5), "modal_mass": round(1 / scale**2, 1)}
        for (name, position, _), z in zip(points(), shape, strict=True):
            ordinate = round(z / scale, 6) + 0.0  # Adding zero turns -0.0 into 0.0.
            rows.append(
                {"mode": mode, **head, "point": name, "position": position, "shape": ordinate}
            )
            head = {}
        if frequency > HIGHEST_FREQUENCY:
            ops.wipe()
            return rows
    raise RuntimeError(f"The first 20 modes do not reach {HIGHEST_FREQUENCY} Hz.")
