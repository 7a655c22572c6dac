"""The page's text boxes and menus, as a view of a scenario. `web/boxes.js` fills them.

They are not Panel's, whose boxes answer Enter with the text last typed in them, let the server overwrite
what is being typed, and keep a wrong value when an edit and an answer cross.
"""

from collections.abc import Mapping

from fracviz.dashboard.links import write_value
from fracviz.formula.tokens import MAX_LENGTH
from fracviz.problems.catalogue import DEFAULT_MODES
from fracviz.scenario import FORMULAS, Scenario
from fracviz.views.wording import TITLES

# More than a formula may have, so that a long one is refused and not cut short.
BOX_LENGTH = 10 * MAX_LENGTH
MENUS = TITLES
_TYPED = ("s", "mu", "lower", "upper", "level", "steps", "T", "grading", *DEFAULT_MODES, *FORMULAS)


def box_texts(scenario: Scenario, drafts: Mapping[str, str], attempt: str = "") -> dict[str, str]:
    """What each box and menu says, by field. Drafts stay in their boxes."""
    values = {name: getattr(scenario, name) for name in (*_TYPED, *MENUS)} | {"domain": scenario.region}
    values |= {name: values[name] or "" for name in FORMULAS} | {"attempt": attempt}
    values |= {name: values[name] or mode for name, mode in DEFAULT_MODES.items()}
    return {name: drafts.get(name, write_value(value)) for name, value in values.items()}
