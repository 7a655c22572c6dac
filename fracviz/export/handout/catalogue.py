"""Describe a handout's contents for its page. This covers the names and texts, but not the arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

from fracviz.export.handout.family import normal
from fracviz.export.handout.plan import BLANK, PRESETS, Plan
from fracviz.export.sliders import number_lists
from fracviz.forms import attempts, spelling
from fracviz.forms.editing import differences
from fracviz.formula.cautions import caution
from fracviz.lessons.lesson import Lesson
from fracviz.mesh.mesh import Mesh
from fracviz.problems import attempt, strokes
from fracviz.problems.catalogue import PROBLEMS
from fracviz.scenario import RANGES, Scenario
from fracviz.study.hypotheses import not_covered
from fracviz.views import cards, symbols, wording
from fracviz.views.charts import chart, convergence
from fracviz.views.fields import MEMBERS
from fracviz.views.setting import Setting


def names() -> dict[str, Any]:
    """Return the names and limits that the browser shares with Python."""
    return {
        "cards": cards.CARDS,
        "members": MEMBERS,
        "activityCards": cards.ACTIVITY_CARDS,
        "activities": {
            name: {"cards": view.cards, "lead": view.lead, "usual": view.usual}
            for name, view in cards.ACTIVITIES.items()
        },
        "titlesInGame": cards.TITLES_IN_GAME,
        "symbols": [(field, symbol) for field, (_, symbol) in wording.NAMES.items()],
        "labels": {field: label for field, (label, _) in wording.NAMES.items()},
        "fieldInMessage": wording.FIELD_IN_MESSAGE,
        "titles": wording.TITLES,
        "numberLists": number_lists(),
        "curves": {
            name: (label, asdict(style))
            for name, (label, style) in (convergence.NORM_STYLES | convergence.PART_STYLES).items()
        },
        "aboutParts": convergence.ABOUT_PARTS,
        "colours": {name: getattr(chart, name.upper()) for name in ("vermilion", "blue", "green", "grey")},
        "most": {
            "cards": cards.MAX_CARDS,
            "strokes": strokes.MAX_STROKES,
            "points": strokes.MAX_POINTS,
            "improvements": attempt.MAX_IMPROVEMENTS,
            "stretches": attempt.STRETCHES,
        },
    }


class Catalogue:
    """Describes scenarios by their texts in a link. A lecturer's mesh is written as the domain "own"."""

    def __init__(self, plan: Plan, lessons: Mapping[str, Lesson]) -> None:
        self._plan, self._lessons = plan, lessons
        self._meshes: list[tuple[Mesh, str]] = []

    def content(
        self, formulas: Mapping[Scenario, Sequence[str]], stored: Sequence[Setting], menu: Sequence[Scenario]
    ) -> dict[str, Any]:
        """Return the catalogue that `web/state/types.js` describes.

        `formulas` holds the attempts that can be played in each family of runs.
        """
        bases = [*dict.fromkeys([*self._plan.held, *menu, *formulas])]
        following = {
            one: {"name": other, "title": self._lessons[other].title}
            for one, other in pairwise(self._lessons)
        }
        return {
            "names": names(),
            "ranges": RANGES,
            "families": [self._family(base, bases, formulas.get(base, ())) for base in bases],
            "menu": [bases.index(base) for base in menu],
            "blank": bases.index(BLANK) if BLANK in bases else -1,  # A figure has no blank target.
            "opening": self.setting(self._plan.opening),
            "stored": [self.setting(setting) for setting in stored],
            "lessons": {
                name: {
                    "content": lesson.content(),
                    "settings": [self.setting(step.setting) for step in lesson.steps],
                    "following": following.get(name),
                }
                for name, lesson in self._lessons.items()
            },
        }

    def setting(self, setting: Setting) -> dict[str, Any]:
        """Return a setting as a dictionary, with its runs and attempts written as texts."""
        return {
            "runs": [self._texts(run) for run in setting.runs],
            "attempts": [attempts.write(play.attempt) for play in setting.plays],
            **{key: getattr(setting, key) for key in ("fields", "chart", "cards", "lead", "start")},
        }

    def _texts(self, run: Scenario) -> dict[str, str]:
        run = normal(run)
        values = differences(replace(run, placement="auto"))
        if isinstance(run.domain, Mesh):
            if (own := (run.domain, run.placement)) not in self._meshes:
                self._meshes.append(own)
            values["domain"] = "own" + (f"-{place + 1}" if (place := self._meshes.index(own)) else "")
        return {name: spelling.write(value) for name, value in values.items()}

    def _family(self, base: Scenario, bases: Sequence[Scenario], formulas: Sequence[str]) -> dict[str, Any]:
        plan, problem = self._plan, PROBLEMS[base.problem]
        painted_on, canvas = base in plan.paintable, plan.canvases.get(base)
        painted = replace(base, strokes=(strokes.Stroke(1, 1, ((0, 0),)),)) if painted_on else base
        typed = [bound for bound in (base.lower, base.upper) if isinstance(bound, str)]
        return {
            "texts": self._texts(base),
            "dim": base.dim,
            "h": base.h * 2**base.level,
            "levels": {level: sorted(orders) for level, orders in plan.held.get(base, {}).items()},
            "paintable": painted_on,
            "canvas": bases.index(canvas) if canvas in bases else None,
            "manufactured": problem.manufactured,
            "domain": wording.display_value(base, "domain"),
            "note": wording.note(base),
            "data": [symbols.data(each)[0][1] for each in (base, painted)],
            "notCovered": not_covered(base),
            "written": {formula: symbols.written(formula) for formula in (*typed, *formulas)},
            "attempts": {formula: caution(formula, base.dim) for formula in formulas},
        }


def title(base: Scenario) -> str:
    """Return the title of a family of runs in the problem menu."""
    if base in PRESETS:
        return PROBLEMS[base.problem].title
    name = "The lecturer's problem" if base.problem == "custom" else PROBLEMS[base.problem].title
    return f"{name} ({'as exported' if base.region == 'disc' else wording.display_value(base, 'domain')})"
