"""What fits into a handout, decided from sizes alone before anything is solved."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from fracviz.export.handout.family import canvas, family, normal, terms
from fracviz.export.snapshot import frame_bytes
from fracviz.lessons.lesson import Lesson
from fracviz.problems.typed import Typed
from fracviz.scenario import MAX_LEVEL, Scenario
from fracviz.solver import stages
from fracviz.solver.capacity import size
from fracviz.solver.unresolved import typed_fields
from fracviz.views.setting import Setting
from fracviz.views.wording import figure

MOST_BYTES = 10_000_000
PRESETS = tuple(family(Scenario(problem)) for problem in ("I", "II", "rotating", "1d"))
BLANK = family(Scenario("custom"))
# Values of s, from the fullest set to the poorest.
LADDERS = [[step / count for step in range(1, count + 1)] for count in (20, 10, 4, 2)]

ROOM = 0.97 * MOST_BYTES  # Estimates are rough.
_FIXED_BYTES = 700_000  # The scripts, the lessons' words and the still picture.
# In the file, compressed and in base64: of one entry of the modes, of a table, and of a stored frame's byte.
_MODE_BYTES, _TABLE_BYTES, _STORED_SHARE = {1: 4.1, 2: 3.8}, 4.0, {1: 0.22, 2: 0.5}
_CELL_BYTES = 45
_LEAST_OWN_BYTES = 300_000  # A stored frame leaves so much for its family's coarser levels.
_USUAL_UNKNOWNS = {1: 127, 2: 721}  # By dimension. The presets go so far.
_MOST_UNKNOWNS, _MOST_VALUES = 4000, 400_000  # The latter is cells × steps, beyond which sliders drag.
_SMALL_MODES = 60_000  # Entries of the modes that a lesson's step gets for its own s.


@dataclass
class Plan:
    """The runs that a browser can solve, and the settings that are solved beforehand."""

    opening: Setting
    held: dict[Scenario, dict[int, set[float]]] = field(default_factory=dict)  # s, by family and level.
    stored: list[Setting] = field(default_factory=list)
    canvases: dict[Scenario, Scenario] = field(default_factory=dict)  # By the family that is painted on.
    paintable: set[Scenario] = field(default_factory=set)  # The canvases, and those of their studies.
    remark: str = ""  # What the exported scenario had to give up.
    costs: dict[object, float] = field(default_factory=dict)

    @property
    def size(self) -> float:
        """About how many bytes the file will have."""
        return _FIXED_BYTES + sum(self.costs.values())

    def holds(self, setting: Setting) -> bool:
        """Whether the browser can solve its runs."""
        return all(run.s in self.held.get(family(run), {}).get(run.level, ()) for run in setting.runs)

    def add(self, bases: Iterable[Scenario], level: int, orders: Sequence[float], room: float) -> bool:
        """Hold these families at one more level or more orders, if all of that fits."""
        new = [(base, s) for base in bases for s in orders if s not in self.held.get(base, {}).get(level, ())]
        runs = [(base, replace(base, level=level, s=s)) for base, s in new]
        sizes = [size(run) for _, run in runs]
        if any(each.unknowns > _MOST_UNKNOWNS or each.cells * each.steps > _MOST_VALUES for each in sizes):
            return False
        costs = dict(self.costs)
        for base, run in runs:
            costs |= _costs(base, run, base in self.paintable)
        if _FIXED_BYTES + sum(costs.values()) > room:
            return False
        self.costs = costs
        for base, run in runs:
            self.held.setdefault(base, {}).setdefault(level, set()).add(run.s)
        return True

    def store(self, setting: Setting, room: float) -> bool:
        """Carry a setting precomputed, if that fits."""
        cost = _stored_bytes(setting)
        if setting not in self.stored and self.size + cost <= room:
            self.costs[setting] = cost
            self.stored.append(setting)
        return setting in self.stored


@functools.lru_cache(maxsize=8)
def plan(opening: Setting, lessons: tuple[Lesson, ...], room: float = ROOM) -> Plan:
    """The presets first, then the lessons, the exported scenario, and last what is merely nice to have."""
    made = Plan(_normal(opening))
    own = [*dict.fromkeys(map(family, reversed(made.opening.runs)))]
    steps = [_normal(step.setting) for lesson in lessons for step in lesson.steps]
    painted = [family(run) for step in steps for run in step.runs if run.strokes]
    made.canvases = {base: found for base in (*PRESETS, BLANK, *own, *painted) if (found := canvas(base))}
    made.paintable = {*_kin([*made.canvases.values()], made)}
    interval, discs = PRESETS[-1], [*PRESETS[:-1], BLANK]
    for bases, finest in ((_kin(discs, made), 4), ([interval], 5)):
        for level in range(1, finest + 1):
            made.add(bases, level, LADDERS[0], MOST_BYTES)

    _add_steps(made, steps, room)
    _add_own(made, _kin(own, made), room)
    intervals = [base for base in made.held if base.region == "interval" and base.grading == 1]
    made.add([base for base in intervals if len(made.held[base].get(5, ())) >= 20], 6, LADDERS[0], room)
    for run in (run for step in steps for run in step.runs):
        if run.level in made.held.get(family(run), {}):
            made.add(_kin([family(run)], made), run.level, LADDERS[1], room)
    return made


def _stored_bytes(setting: Setting) -> float:
    return _STORED_SHARE[max(run.dim for run in setting.runs)] * frame_bytes([setting])


def _normal(setting: Setting) -> Setting:
    return replace(
        setting, scenario=normal(setting.scenario), pinned=setting.pinned and normal(setting.pinned)
    )


def _kin(bases: Sequence[Scenario], made: Plan) -> list[Scenario]:
    """With their canvases, and each also with the time steps that a convergence study takes."""
    bases = [*bases, *filter(None, map(made.canvases.get, bases))]
    return [*dict.fromkeys([*bases, *(replace(base, steps=None) for base in bases)])]


def _levels(base: Scenario, finest: int) -> list[int]:
    """Up to that of the presets, or to `finest`."""
    return [
        level
        for level in range(base.level, MAX_LEVEL + 1)
        if level <= finest or size(replace(base, level=level)).unknowns <= _USUAL_UNKNOWNS[base.dim]
    ]


def _add_steps(made: Plan, steps: Sequence[Setting], room: float) -> None:
    """A step gets whatever modes are there already or small, and is otherwise stored."""
    for step in steps:
        for run in step.runs:
            base = family(run)
            for level in _levels(base, run.level):
                here = replace(run, level=level)
                if size(here).unknowns > _USUAL_UNKNOWNS[run.dim]:
                    break
                free = [s for s in LADDERS[0] if ("modes", stages.mesh_key(here), s) in made.costs]
                orders = LADDERS[0] if 20 * _entries(here) <= _SMALL_MODES else free
                if orders:
                    made.add(_kin([base], made), level, orders, room)
                if level <= run.level and _entries(here) <= _SMALL_MODES:
                    made.add(_kin([base], made), level, [run.s], room)
        if not made.holds(step) and not made.store(step, room):
            raise ValueError(
                f"the lesson does not fit into {MOST_BYTES // 10**6} MB; give its steps lower levels, "
                "or export it as a snapshot"
            )


def _add_own(made: Plan, bases: Sequence[Scenario], room: float) -> None:
    """The exported setting itself is kept if at all possible. The sliders get the rest."""
    wanted = setting = made.opening
    finest, own_orders = max(run.level for run in wanted.runs), [run.s for run in wanted.runs]
    while True:
        spare = 0 if made.holds(setting) else _stored_bytes(setting)
        if (
            not spare
            or made.size + spare <= room - _LEAST_OWN_BYTES
            or (lowered := _lowered(setting)) == setting
        ):
            break
        setting = lowered
    made.opening = setting

    for region in dict.fromkeys((base.region, base.placement, base.grading) for base in bases):
        alike = [base for base in bases if (base.region, base.placement, base.grading) == region]
        for level in _levels(alike[0], finest):
            # What is kept for a stored frame is free once the frame's own level is held.
            left = room - spare * (level < finest and not made.holds(setting))
            if not any(made.add(alike, level, [*own_orders, *ladder], left) for ladder in [*LADDERS, []]):
                break
    if not made.holds(setting) and not made.store(setting, room):
        counts = size(setting.scenario)
        raise ValueError(
            f"a live handout has {MOST_BYTES // 10**6} MB, too few for {counts.unknowns:,} unknowns and "
            f"{counts.steps:,} steps; use a coarser mesh or fewer steps, or export a snapshot"
        )
    made.remark = _remark(made, wanted)


def _lowered(setting: Setting) -> Setting:
    def lower(run: Scenario) -> Scenario:
        return replace(run, level=max(min(run.level, finest - 1), family(run).level))

    finest = max(run.level for run in setting.runs)
    return replace(setting, scenario=lower(setting.scenario), pinned=setting.pinned and lower(setting.pinned))


def _remark(made: Plan, wanted: Setting) -> str:
    run, said = made.opening.scenario, []
    levels = made.held.get(family(run), {})
    if made.opening != wanted:
        said.append(f"Level {max(each.level for each in wanted.runs)} is too large: it opens at {run.level}.")
    if not made.holds(made.opening):
        rest = f"the sliders go to level {max(levels)}" if levels else "its sliders cannot move"
        said.append(f"Level {run.level} is precomputed, and {rest}.")
    for level, orders in levels.items():
        if len(orders) < len(LADDERS[0]):
            some = "s = " + ", ".join(map(figure, sorted(orders)))
            said.append(f"Level {level} has {some if len(orders) < 6 else f'{len(orders)} values of s'}.")
    return " ".join(said)


def _costs(base: Scenario, run: Scenario, painted_on: bool) -> dict[object, float]:
    """Bytes of what one run needs, under keys that runs with the same needs share."""
    counts, mesh = size(run), stages.mesh_key(run)
    costs: dict[object, float] = {
        ("space", mesh): _CELL_BYTES * counts.cells,
        ("modes", mesh, run.s): _MODE_BYTES[run.dim] * _entries(run),
    }
    for typed in typed_fields(base):
        rows = counts.cells if typed.name in ("lower", "upper") else 2 * counts.unknowns
        # The initial state is needed at the quadrature points, and so is a target for painting on.
        rows += 4 * counts.cells * (typed.name == "initial" or (painted_on and typed.name == "target"))
        count = _term_count(typed, base)
        steps = None if count < counts.steps else counts.steps
        costs[typed, mesh, steps] = _TABLE_BYTES * rows * min(count, counts.steps)
    return costs


def _term_count(typed: Typed, base: Scenario) -> float:
    return 1 if typed.name == "initial" else terms(typed, base)


def _entries(run: Scenario) -> int:
    """Of the modes for one s."""
    return sum(block.size**2 for block in stages.symmetry(run).blocks)
