"""Write tests/data/opensees.json: moving-load results by direct integration in OpenSees.

Run as `python -m benchmarks.opensees_cases`. Nothing here uses the checker, so the results can
judge it. The options refine the analysis, to measure convergence; give them another --output.
"""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import argparse
import json
import re
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import openseespy.opensees as ops

from samples import grillage

OUTPUT = Path(__file__).parents[1] / "tests" / "data" / "opensees.json"
COACH = 18.0  # m
AXLES = np.array([COACH * i + offset for i in range(10) for offset in (0.0, 2.5)])
AXLE_LOAD = 170e3  # N
FREE_VIBRATION = 1.0  # s
CUTOFF = 30.0  # Hz
DIRECTIONS = ("left to right", "right to left")
TORSIONAL_MODE, TORSIONAL_HARMONIC = 2, 2

BEAM = {
    "spans_m": [18.0, 24.0, 21.0],
    "EI_Nm2": [3.0e10, 4.5e10, 3.6e10],
    "mass_kg_per_m": [14000.0, 17000.0, 15000.0],
    "vertical_springs_N_per_m": None,
    "rotational_springs_Nm_per_rad": [0.0, 0.0, 0.0, 2e9],
    "overhangs_m": [0.0, 0.0],
}
SPRUNG = BEAM | {"vertical_springs_N_per_m": [3e9, 6e9, 6e9, 2e9], "overhangs_m": [0.8, 1.2]}
BEAM_DAMPING, GRILLAGE_DAMPING = 0.015, 0.005

Freedom = tuple[int, int]  # An OpenSees node and one of its degrees of freedom.


@dataclass
class Mesh:
    """A beam's nodes, numbered from 1 along it; element k joins nodes k and k + 1."""

    x: np.ndarray
    mass: np.ndarray
    supports: list[int]  # Indices into x.


@dataclass
class Modes:
    """Mass-normalised modes over the free freedoms, and the mass matrix that projects on them."""

    freedoms: list[Freedom]
    frequencies: np.ndarray
    shapes: np.ndarray
    mass: np.ndarray

    def part(self, history: np.ndarray, count: int) -> np.ndarray:
        """The part of a history (time by freedom) that lies in the first `count` modes."""
        shapes = self.shapes[:, :count]
        return history @ (self.mass @ shapes) @ shapes.T

    def select(self, history: np.ndarray, freedoms: list[Freedom]) -> np.ndarray:
        """The columns of a history for some freedoms, zero where one is restrained."""
        columns = np.zeros((len(history), len(freedoms)))
        for k, freedom in enumerate(freedoms):
            if freedom in self.freedoms:
                columns[:, k] = history[:, self.freedoms.index(freedom)]
        return columns


def build_beam(beam: dict, element: float) -> Mesh:
    left, right = beam["overhangs_m"]
    x, members, ends = [0.0], [], []
    lengths = [left, *beam["spans_m"], right]
    for length, span in zip(lengths, (0, 0, 1, 2, 2), strict=True):
        count = int(np.ceil(length / element))
        x += np.linspace(x[-1], x[-1] + length, count + 1)[1:].tolist()
        members += [(beam["EI_Nm2"][span], beam["mass_kg_per_m"][span])] * count
        ends.append(len(x) - 1)
    supports = ends[:-1]
    vertical = beam["vertical_springs_N_per_m"] or [0.0] * len(supports)

    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for k, position in enumerate(x):
        ops.node(k + 1, position, 0.0)
        ops.fix(k + 1, 1, int(k in supports and not vertical[supports.index(k)]), 0)
    for k, (stiffness, mass) in enumerate(members, start=1):
        section = (1.0, stiffness, 1.0)
        ops.element("elasticBeamColumn", k, k, k + 1, *section, 1, "-mass", mass, "-cMass")
    tag = len(x)
    for dof, springs in ((2, vertical), (3, beam["rotational_springs_Nm_per_rad"])):
        for k, stiffness in zip(supports, springs, strict=True):
            if stiffness:
                tag += 1
                ops.node(tag, x[k], 0.0)
                ops.fix(tag, 1, 1, 1)
                ops.uniaxialMaterial("Elastic", tag, stiffness)
                ops.element("zeroLength", tag, tag, k + 1, "-mat", tag, "-dir", dof)
    return Mesh(np.array(x), np.array([mass for _, mass in members]), supports)


def start_analysis(*integrator: str | float) -> None:
    ops.constraints("Plain")
    ops.numberer("Plain")
    # Modal damping fills the matrix; a banded system would silently drop most of it.
    ops.system("FullGeneral")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator(*integrator)
    ops.analysis("Transient")


def find_modes(build: Callable, count: int = 20) -> Modes:
    build()
    frequencies = np.sqrt(ops.eigen(count)) / (2 * np.pi)
    ops.wipeAnalysis()
    start_analysis("GimmeMCK", 1.0, 0.0, 0.0)
    ops.analyze(1, 0.0)
    equations = {
        equation: (tag, dof)
        for tag in ops.getNodeTags()
        for dof, equation in enumerate(ops.nodeDOFs(tag), start=1)
        if equation >= 0
    }
    freedoms = [equations[k] for k in range(len(equations))]
    mass = np.reshape(ops.printA("-ret"), (len(freedoms), -1))
    shapes = np.array(
        [[ops.nodeEigenvector(tag, k + 1, dof) for k in range(count)] for tag, dof in freedoms]
    )
    # The projection, modalDamping and the grillage's modal masses all rely on this.
    np.testing.assert_allclose(shapes.T @ mass @ shapes, np.eye(count), atol=1e-6)
    return Modes(freedoms, frequencies, shapes, mass)


def axle_positions(length: float, speed_kmh: float, direction: str, step: float) -> np.ndarray:
    """Each axle's position (axle by time) at the end of each step; the first enters at time 0."""
    speed = speed_kmh / 3.6
    steps = int(np.ceil(((length + AXLES[-1]) / speed + FREE_VIBRATION) / step))
    travelled = speed * step * np.arange(1, steps + 1) - AXLES[:, None]
    return travelled if direction == DIRECTIONS[0] else length - travelled


def locate(x: np.ndarray, path: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The steps in which an axle is on the deck, its element, and its distance into that."""
    steps = np.flatnonzero((path >= x[0]) & (path < x[-1]))
    elements = np.searchsorted(x, path[steps], side="right") - 1
    return steps, elements, path[steps] - x[elements]


def hermite(s: float | np.ndarray, h: np.ndarray) -> tuple:
    """The four cubic shape functions at a fraction s of elements of length h."""
    r = 1 - s
    return r * r * (1 + 2 * s), h * s * r * r, s * s * (1 + 2 * r), -h * s * s * r


def extremes(x: np.ndarray, history: np.ndarray) -> np.ndarray:
    """The least and greatest ordinate anywhere, from each node's ordinate and slope in turn."""
    ends = (history[:, :-2:2], history[:, 1:-2:2], history[:, 2::2], history[:, 3::2])
    found = []
    for s in np.linspace(0, 1, 9):
        ordinates = sum(n * end for n, end in zip(hermite(s, np.diff(x)), ends, strict=True))
        found += [ordinates.min(), ordinates.max()]
    return np.array([min(found), max(found)])


def element_loads(x: np.ndarray, paths: np.ndarray) -> np.ndarray:
    """Hermite loads (time by element by force, moment, force, moment), up and anticlockwise."""
    loads = np.zeros((paths.shape[1], len(x) - 1, 4))
    for path in paths:
        steps, elements, distance = locate(x, path)
        h = np.diff(x)[elements]
        loads[steps, elements] -= AXLE_LOAD * np.column_stack(hermite(distance / h, h))
    return loads


def nodal(ends: np.ndarray, component: int) -> np.ndarray:
    """Sum the element-end forces (component 0) or moments (1) at the nodes."""
    total = np.zeros((len(ends), ends.shape[1] + 1))
    total[:, :-1] += ends[:, :, component]
    total[:, 1:] += ends[:, :, component + 2]
    return total


def integrate(
    modes: Modes,
    loads: dict[Freedom, np.ndarray],
    damping: float,
    damped_modes: int,
    step: float,
    elements: int = 0,
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """Displacements, accelerations and the first `elements` elastic forces of the built model."""
    nodes = sorted({tag for tag, _ in modes.freedoms})
    dofs = sorted({dof for _, dof in modes.freedoms})
    size = len(ops.nodeDisp(nodes[0]))
    steps = len(next(iter(loads.values())))
    for k, ((tag, dof), history) in enumerate(loads.items(), start=1):
        ops.timeSeries("Path", k, "-dt", step, "-values", 0.0, *history.tolist())
        ops.pattern("Plain", k, k)
        ops.load(tag, *(float(d + 1 == dof) for d in range(size)))
    start_analysis("Newmark", 0.5, 0.25)
    ops.eigen(damped_modes)
    ops.modalDamping(damping)

    with tempfile.TemporaryDirectory() as folder:

        def read(name: str) -> np.ndarray:
            # A binary recorder ends each row of doubles with a newline.
            rows = np.fromfile(Path(folder, name), np.uint8).reshape(steps, -1)
            return np.ascontiguousarray(rows[:, :-1]).view(float)

        for name in ("disp", "accel"):
            file = str(Path(folder, name))
            ops.recorder("Node", "-binary", file, "-node", *nodes, "-dof", *dofs, name)
        if elements:
            file = str(Path(folder, "force"))
            ops.recorder("Element", "-binary", file, "-eleRange", 1, elements, "localForce")
        if ops.analyze(steps, step):
            raise RuntimeError("The OpenSees analysis failed.")
        ops.wipe()  # Closes the recorders.
        order = [nodes.index(tag) * len(dofs) + dofs.index(dof) for tag, dof in modes.freedoms]
        forces = read("force").reshape(steps, elements, 6)[:, :, [1, 2, 4, 5]] if elements else None
        return read("disp")[:, order], read("accel")[:, order], forces


def add_inertia(ends: np.ndarray, mesh: Mesh, acceleration: np.ndarray) -> None:
    """Add each element's consistent inertia forces, which localForce leaves out."""
    unit = np.array([[156, 22, 54, -13], [22, 4, 13, -3], [54, 13, 156, -22], [-13, -3, -22, 4]])
    for k, (h, mass) in enumerate(zip(np.diff(mesh.x), mesh.mass, strict=True)):
        scale = np.array([1, h, 1, h])
        matrix = mass * h / 420 * unit * np.outer(scale, scale)
        ends[:, k] += acceleration[:, 2 * k : 2 * k + 4] @ matrix


def rounded(values: float | np.ndarray, digits: int = 5) -> float | list:
    if np.ndim(values):
        return [rounded(value, digits) for value in values]
    return float(f"{values:.{digits}g}")


def beam_run(modes: Modes, speed: int, direction: str, options: argparse.Namespace) -> dict:
    mesh = build_beam(BEAM, options.element)
    paths = axle_positions(mesh.x[-1], speed, direction, options.beam_step)
    applied = element_loads(mesh.x, paths)
    freedoms = [(k + 1, dof) for k in range(len(mesh.x)) for dof in (2, 3)]
    totals = {2: nodal(applied, 0), 3: nodal(applied, 1)}
    loads = {(tag, dof): totals[dof][:, tag - 1] for tag, dof in modes.freedoms}
    displacement, acceleration, ends = integrate(
        modes, loads, BEAM_DAMPING, options.damped_modes, options.beam_step, len(mesh.mass)
    )
    ends -= applied
    unfiltered = modes.select(acceleration, freedoms)
    add_inertia(ends, mesh, unfiltered)

    # The sagging moment peaks under an axle, which is seldom at a node.
    moments = [-ends[:, :, 1], ends[:, :, 3]]
    for path in paths:
        steps, elements, distance = locate(mesh.x, path)
        h = np.diff(mesh.x)[elements]
        first, second = -ends[steps, elements, 1], ends[steps, elements, 3]
        mean = (unfiltered[steps, 2 * elements] + unfiltered[steps, 2 * elements + 2]) / 2
        free = (AXLE_LOAD / h + mesh.mass[elements] * mean / 2) * distance * (h - distance)
        moments.append(first + (second - first) * distance / h + free)
    reactions = nodal(ends, 0)[:, mesh.supports]
    displacement = modes.select(displacement, freedoms)
    kept = int(np.sum(modes.frequencies <= CUTOFF))
    filtered = modes.select(modes.part(acceleration, kept), freedoms)
    return {
        "speed_kmh": speed,
        "direction": direction,
        "displacement_mm": rounded(-1e3 * extremes(mesh.x, displacement)[0]),
        "sagging_moment_kNm": rounded(max(m.max() for m in moments) / 1e3),
        "hogging_moment_kNm": rounded(-min(m.min() for m in moments) / 1e3),
        "shear_kN": rounded(abs(ends[:, :, ::2]).max() / 1e3),
        "greatest_reactions_kN": rounded(reactions.max(axis=0) / 1e3),
        "least_reactions_kN": rounded(reactions.min(axis=0) / 1e3),
        "end_rotations_mrad": rounded(1e3 * abs(displacement[:, [1, -1]]).max(axis=0)),
        "acceleration_m_per_s2": rounded(abs(extremes(mesh.x, filtered)).max()),
    }


def beam_case(options: argparse.Namespace) -> dict:
    modes = find_modes(partial(build_beam, BEAM, options.element))
    speeds = (round(3.6 * COACH * modes.frequencies[0]), 220)
    return {
        "inputs": BEAM | {"damping_percent": 100 * BEAM_DAMPING, "cutoff_Hz": CUTOFF},
        "frequencies_Hz": rounded(modes.frequencies[:8], 6),
        "modes_in_acceleration": int(np.sum(modes.frequencies <= CUTOFF)),
        "runs": [beam_run(modes, v, way, options) for v in speeds for way in DIRECTIONS],
    }


def sprung_case(options: argparse.Namespace) -> dict:
    modes = find_modes(partial(build_beam, SPRUNG, options.element))
    return {"inputs": SPRUNG, "frequencies_Hz": rounded(modes.frequencies[:8], 6)}


def grillage_run(
    modes: Modes, kept: int, speed: int, direction: str, options: argparse.Namespace
) -> dict:
    grillage.build()
    points = grillage.points()
    track = [(position, tag) for name, position, tag in points if name == "track"]
    x = np.array([position for position, _ in track])
    applied = element_loads(
        x, axle_positions(grillage.SPAN, speed, direction, options.grillage_step)
    )
    forces, moments = nodal(applied, 0), nodal(applied, 1)
    loads = {}
    for k, (_, tag) in enumerate(track):
        loads[tag, 3] = forces[:, k]
        loads[tag, 5] = -moments[:, k]  # With z up, a rotation about y is minus the slope.
    displacement, acceleration, _ = integrate(
        modes, loads, GRILLAGE_DAMPING, options.damped_modes, options.grillage_step
    )

    def peak(history: np.ndarray, key: str) -> dict:
        peaks = history.max(axis=0)
        name, position, _ = points[peaks.argmax()]
        return {key: rounded(peaks.max()), "point": name, "position_m": position}

    vertical = [(tag, 3) for _, _, tag in points]
    whole = -1e3 * modes.select(displacement, vertical)
    truncated = -1e3 * modes.select(modes.part(displacement, kept), vertical)
    filtered = abs(modes.select(modes.part(acceleration, kept), vertical))
    return {
        "speed_kmh": speed,
        "direction": direction,
        "displacement": peak(whole, "peak_mm"),
        # Mode shapes alone cannot give the cross-girders' local deflection under an axle.
        "displacement_in_kept_modes": peak(truncated, "peak_mm"),
        "acceleration": peak(filtered, "peak_m_per_s2"),
        "acceleration_by_line_m_per_s2": {
            line: rounded(filtered[:, [name == line for name, _, _ in points]].max())
            for line, _, _ in grillage.OUTPUT
        },
    }


def grillage_case(options: argparse.Namespace) -> dict:
    modes = find_modes(grillage.build)
    kept = max(3, int(np.sum(modes.frequencies <= CUTOFF)))
    resonances = ((1, 2), (TORSIONAL_MODE, TORSIONAL_HARMONIC))
    runs = []
    for mode, harmonic in resonances:
        speed = round(3.6 * COACH / harmonic * modes.frequencies[mode - 1])
        label = {"resonant_mode": mode, "harmonic": harmonic}
        runs += [label | grillage_run(modes, kept, speed, way, options) for way in DIRECTIONS]
    return {
        "inputs": {
            "model": "samples/grillage.py",
            "span_m": grillage.SPAN,
            "skew_degrees": grillage.SKEW,
            "width_m": grillage.WIDTH,
            "track_offset_m": grillage.TRACK_OFFSET,
            "mass_kg_per_m": grillage.MASS,
            "EI_Nm2": grillage.EI,
            "damping_percent": 100 * GRILLAGE_DAMPING,
            "cutoff_Hz": CUTOFF,
        },
        "frequencies_Hz": rounded(modes.frequencies[:8], 6),
        "modes_in_acceleration": kept,
        "runs": runs,
    }


CASES = {"beam": beam_case, "sprung": sprung_case, "grillage": grillage_case}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    # An axle's arrival is a jump in the end reaction, which needs a far shorter step than the rest.
    parser.add_argument("--beam-step", type=float, default=5e-5, help="time step, s")
    parser.add_argument("--grillage-step", type=float, default=5e-4, help="time step, s")
    parser.add_argument("--element", type=float, default=1.0, help="beam element length, m")
    parser.add_argument("--damped-modes", type=int, default=120)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--output", type=Path, default=OUTPUT)
    options = parser.parse_args()
    results = {
        "analysis": {
            "command": "python -m benchmarks.opensees_cases",
            "opensees_version": ops.version(),
            "beam_time_step_s": options.beam_step,
            "grillage_time_step_s": options.grillage_step,
            "beam_element_m": options.element,
            "damped_modes": options.damped_modes,
            "free_vibration_s": FREE_VIBRATION,
        },
        "train": {"axle_positions_m": AXLES.tolist(), "axle_load_kN": AXLE_LOAD / 1e3},
    } | {name: CASES[name](options) for name in options.cases}
    text = json.dumps(results, indent=1)
    # Lists of numbers go on one line.
    text = re.sub(r"\[[-+\d\s.,e]+\]", lambda found: json.dumps(json.loads(found[0])), text)
    options.output.write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
