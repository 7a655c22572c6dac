"""Decide what fits into a handout. The decision uses estimated sizes, so nothing has to be solved."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from fracviz.export.handout.family import canvas, family, normal, terms
from fracviz.export.snapshot import frame_bytes
from fracviz.lessons.lesson import Lesson
from fracviz.problems.user_field import UserField
from fracviz.scenario import MAX_LEVEL, Scenario
from fracviz.solver import stages
from fracviz.solver.capacity import size
from fracviz.solver.unresolved import typed_fields
from fracviz.views.setting import Setting
from fracviz.views.wording import figure

MOST_BYTES = 10_000_000
PRESETS = tuple(family(Scenario(problem)) for problem in ("I", "II", "rotating", "1d"))
BLANK = family(Scenario("custom"))
# These are the grids of values of s, from the finest to the coarsest.
S_GRIDS = [[step / count for step in range(1, count + 1)] for count in (20, 10, 4, 2)]

BUDGET_BYTES = 0.97 * MOST_BYTES  # Leave a margin, because the estimates are rough.
_FIXED_BYTES = 700_000  # This covers the scripts, the texts of the lessons and the still picture.
_FIGURE_BYTES = 340_000  # A figure needs less, because it has no lessons and no tools.
# After compression and base64 encoding, the file needs this many bytes for one entry of an eigenvector, for
# one entry of a table, and for one byte of a precomputed frame. The keys are dimensions.
_MODE_BYTES, _TABLE_BYTES, _STORED_SHARE = {1: 4.1, 2: 3.8}, 4.0, {1: 0.22, 2: 0.5}
_CHAINED_BYTES = 1.15  # This replaces `_MODE_BYTES` for modes that are stored relative to another s.
_CELL_BYTES = 45
_RESERVED_BYTES = 300_000  # A precomputed frame must leave this much for coarser levels.
_PRESET_UNKNOWNS = {1: 127, 2: 721}  # These are the largest meshes of the presets, by dimension.
_MAX_UNKNOWNS = 4000
_MAX_VALUES = 400_000  # Sliders respond too slowly if cells × steps is larger.
_SMALL_MODES = 60_000  # A lesson step gets its own eigenmodes if they have at most this many entries.


@dataclass
class Plan:
    """A plan lists the runs that the browser can solve, and the settings that are precomputed."""

    opening: Setting
    # The browser can solve for these values of s, by family and level.
    held: dict[Scenario, dict[int, set[float]]] = field(default_factory=dict)
    stored: list[Setting] = field(default_factory=list)
    canvases: dict[Scenario, Scenario] = field(default_factory=dict)  # This maps a family to its canvas.
    # These are the canvases, and the families that their convergence studies use.
    paintable: set[Scenario] = field(default_factory=set)
    remark: str = ""  # This tells the user which levels and values of s did not fit.
    costs: dict[object, float] = field(default_factory=dict)
    is_figure: bool = False

    @property
    def _fixed_bytes(self) -> float:
        return _FIGURE_BYTES if self.is_figure else _FIXED_BYTES

    @property
    def size(self) -> float:
        """Estimate the size of the file in bytes."""
        return self._fixed_bytes + sum(self.costs.values())

    @property
    def has_preview(self) -> bool:
        """Whether this is a figure that also stores its first picture."""
        return self.is_figure and self.opening in self.stored

    def holds(self, setting: Setting) -> bool:
        """Return whether the browser can solve all runs of the setting."""
        return all(run.s in self.held.get(family(run), {}).get(run.level, ()) for run in setting.runs)

    def chains_modes(self, base: Scenario) -> bool:
        """Return whether the eigenmodes for most values of s are stored relative to a neighbouring value."""
        return self.is_figure and base.dim == 2

    def add(self, bases: Iterable[Scenario], level: int, orders: Sequence[float], budget: float) -> bool:
        """Add these families at this level and these values of s if all fit, and return whether they do."""
        new = [(base, s) for base in bases for s in orders if s not in self.held.get(base, {}).get(level, ())]
        runs = [(base, replace(base, level=level, s=s)) for base, s in new]
        sizes = [size(run) for _, run in runs]
        if any(each.unknowns > _MAX_UNKNOWNS or each.cells * each.steps > _MAX_VALUES for each in sizes):
            return False
        costs = dict(self.costs)
        for base, run in runs:
            chained = self.chains_modes(base) and run.s != self.opening.scenario.s
            costs |= _costs(
                base, run, base in self.paintable, _CHAINED_BYTES if chained else _MODE_BYTES[run.dim]
            )
        if self._fixed_bytes + sum(costs.values()) > budget:
            return False
        self.costs = costs
        for base, run in runs:
            self.held.setdefault(base, {}).setdefault(level, set()).add(run.s)
        return True

    def store(self, setting: Setting, budget: float) -> bool:
        """Add the setting as a precomputed frame if it fits, and return whether the plan now has it."""
        cost = _stored_bytes(setting)
        if setting not in self.stored and self.size + cost <= budget:
            self.costs[setting] = cost
            self.stored.append(setting)
        return setting in self.stored


@functools.lru_cache(maxsize=8)
def plan(opening: Setting, lessons: tuple[Lesson, ...], budget: float = BUDGET_BYTES) -> Plan:
    """Fill the budget with the presets, the lessons, the exported scenario and extras, in this order."""
    draft = Plan(normalised(opening))
    exported = [*dict.fromkeys(map(family, reversed(draft.opening.runs)))]
    steps = [normalised(step.setting) for lesson in lessons for step in lesson.steps]
    painted = [family(run) for step in steps for run in step.runs if run.strokes]
    draft.canvases = {
        base: found for base in (*PRESETS, BLANK, *exported, *painted) if (found := canvas(base))
    }
    draft.paintable = {*_related_families([*draft.canvases.values()], draft)}
    interval, discs = PRESETS[-1], [*PRESETS[:-1], BLANK]
    for bases, finest in ((_related_families(discs, draft), 4), ([interval], 5)):
        for level in range(1, finest + 1):
            draft.add(bases, level, S_GRIDS[0], MOST_BYTES)

    _add_steps(draft, steps, budget)
    _add_exported(draft, _related_families(exported, draft), budget)
    intervals = [base for base in draft.held if base.region == "interval" and base.grading == 1]
    draft.add([base for base in intervals if len(draft.held[base].get(5, ())) >= 20], 6, S_GRIDS[0], budget)
    for run in (run for step in steps for run in step.runs):
        if run.level in draft.held.get(family(run), {}):
            draft.add(_related_families([family(run)], draft), run.level, S_GRIDS[1], budget)
    return draft


def _stored_bytes(setting: Setting) -> float:
    return _STORED_SHARE[max(run.dim for run in setting.runs)] * frame_bytes([setting])


def normalised(setting: Setting) -> Setting:
    """Return the setting with the optimiser and the operator that the browser supports."""
    return replace(
        setting, scenario=normal(setting.scenario), pinned=setting.pinned and normal(setting.pinned)
    )


def _related_families(bases: Sequence[Scenario], draft: Plan) -> list[Scenario]:
    """Return these families and their canvases, each also with the time steps of a convergence study."""
    bases = [*bases, *filter(None, map(draft.canvases.get, bases))]
    return [*dict.fromkeys([*bases, *(replace(base, steps=None) for base in bases)])]


def levels_up_to(base: Scenario, finest: int) -> list[int]:
    """Return the levels up to `finest`, and any finer levels that are no larger than those of the presets."""
    return [
        level
        for level in range(base.level, MAX_LEVEL + 1)
        if level <= finest or size(replace(base, level=level)).unknowns <= _PRESET_UNKNOWNS[base.dim]
    ]


def _add_steps(draft: Plan, steps: Sequence[Setting], budget: float) -> None:
    """Add the lesson steps. Precompute a step unless its eigenmodes are small or already in the plan."""
    for step in steps:
        for run in step.runs:
            base = family(run)
            for level in levels_up_to(base, run.level):
                at_level = replace(run, level=level)
                if size(at_level).unknowns > _PRESET_UNKNOWNS[run.dim]:
                    break
                existing = [s for s in S_GRIDS[0] if ("modes", stages.mesh_key(at_level), s) in draft.costs]
                orders = S_GRIDS[0] if 20 * _mode_entries(at_level) <= _SMALL_MODES else existing
                if orders:
                    draft.add(_related_families([base], draft), level, orders, budget)
                if level <= run.level and _mode_entries(at_level) <= _SMALL_MODES:
                    draft.add(_related_families([base], draft), level, [run.s], budget)
        if not draft.holds(step) and not draft.store(step, budget):
            raise ValueError(
                f"the lesson does not fit into {MOST_BYTES // 10**6} MB; give its steps lower levels, "
                "or export it as a snapshot"
            )


def _add_exported(draft: Plan, bases: Sequence[Scenario], budget: float) -> None:
    """Add the exported setting, at its own level if possible. Use the rest of the budget for the sliders."""
    wanted = setting = draft.opening
    finest, exported_orders = max(run.level for run in wanted.runs), [run.s for run in wanted.runs]
    while True:
        frame_size = 0 if draft.holds(setting) else _stored_bytes(setting)
        if (
            not frame_size
            or draft.size + frame_size <= budget - _RESERVED_BYTES
            or (lowered := _lowered(setting)) == setting
        ):
            break
        setting = lowered
    draft.opening = setting

    for region in dict.fromkeys((base.region, base.placement, base.grading) for base in bases):
        same_mesh = [base for base in bases if (base.region, base.placement, base.grading) == region]
        for level in levels_up_to(same_mesh[0], finest):
            # Reserve space for a precomputed frame until the browser can solve the frame's level itself.
            available = budget - frame_size if level < finest and not draft.holds(setting) else budget
            if not any(
                draft.add(same_mesh, level, [*exported_orders, *grid], available) for grid in [*S_GRIDS, []]
            ):
                break
    if not draft.holds(setting) and not draft.store(setting, budget):
        counts = size(setting.scenario)
        raise ValueError(
            f"a live handout is limited to {MOST_BYTES // 10**6} megabytes, which are too few for "
            f"{counts.unknowns:,} unknowns and {counts.steps:,} steps; "
            "use a coarser mesh or fewer steps, or export a snapshot"
        )
    draft.remark = _remark(draft, wanted)


def _lowered(setting: Setting) -> Setting:
    def lower(run: Scenario) -> Scenario:
        return replace(run, level=max(min(run.level, finest - 1), family(run).level))

    finest = max(run.level for run in setting.runs)
    return replace(setting, scenario=lower(setting.scenario), pinned=setting.pinned and lower(setting.pinned))


def _remark(draft: Plan, wanted: Setting) -> str:
    run, sentences = draft.opening.scenario, []
    levels = draft.held.get(family(run), {})
    if draft.opening != wanted:
        sentences.append(
            f"Level {max(each.level for each in wanted.runs)} is too large: it opens at {run.level}."
        )
    if not draft.holds(draft.opening):
        rest = f"the sliders go to level {max(levels)}" if levels else "its sliders cannot move"
        sentences.append(f"Level {run.level} is precomputed, and {rest}.")
    for level, orders in levels.items():
        if len(orders) < len(S_GRIDS[0]):
            values = "s = " + ", ".join(map(figure, sorted(orders)))
            sentences.append(
                f"Level {level} has {values if len(orders) < 6 else f'{len(orders)} values of s'}."
            )
    return " ".join(sentences)


def _costs(base: Scenario, run: Scenario, painted_on: bool, mode_bytes: float) -> dict[object, float]:
    """Return the size in bytes of each array that a run needs. Runs that share an array use the same key."""
    counts, mesh = size(run), stages.mesh_key(run)
    costs: dict[object, float] = {
        ("space", mesh): _CELL_BYTES * counts.cells,
        ("modes", mesh, run.s): mode_bytes * _mode_entries(run),
    }
    for typed in typed_fields(base):
        rows = counts.cells if typed.name in ("lower", "upper") else 2 * counts.unknowns
        # The initial state and a target that can be painted on are also stored at the quadrature points.
        if typed.name == "initial" or (painted_on and typed.name == "target"):
            rows += 4 * counts.cells
        count = _term_count(typed, base)
        steps = None if count < counts.steps else counts.steps
        costs[typed, mesh, steps] = _TABLE_BYTES * rows * min(count, counts.steps)
    return costs


def _term_count(typed: UserField, base: Scenario) -> float:
    return 1 if typed.name == "initial" else terms(typed, base)


def _mode_entries(run: Scenario) -> int:
    """Return the number of entries in the eigenvectors for one value of s."""
    return sum(block.size**2 for block in stages.symmetry(run).blocks)
