import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracviz import Scenario, Stroke
from fracviz.dashboard import links, query, uploads
from fracviz.dashboard.edits import Editor
from fracviz.dashboard.limits import Limits
from fracviz.forms.spelling import FIELDS
from fracviz.lessons.lesson import built_in
from fracviz.runtime.notices import collected
from fracviz.views.setting import DisplayOptions, Setting
from tests.support.meshes import irregular

PAINTED = Scenario(
    "custom", lower=0.7, upper=np.inf, target="x + 1/3", strokes=[Stroke(-1, 0.2, [(0, 0.1), (-0.5, 1)])]
)


def read(text, limits=None, store=None):
    return links.read(query.decode(text), limits or Limits(), store or uploads.UploadStore())


def test_the_documented_link():
    opened = read("problem=II&s=0.25&mu=0.01&level=4")
    assert (opened.setting, opened.look, opened.complaints) == (
        Setting(Scenario("II", 0.25, 0.01)),
        DisplayOptions(),
        [],
    )


@pytest.mark.parametrize(
    "setting",
    [
        Setting(Scenario()),
        Setting(Scenario("1d", level=10), Scenario(), "error", "norms"),
        Setting(Scenario(), cards=("target", "point", "cost"), lead="point"),
        Setting(PAINTED, Scenario("exact", v_mode=(1, 2), grading=1.5)),
        Setting(Scenario(domain=irregular(), level=4)),
    ],
)
@pytest.mark.parametrize("bookmark", [None, links.Bookmark("rate", built_in()["rate"], 2)])
def test_a_link_gives_back_its_state(setting, bookmark):
    store = uploads.UploadStore()
    store.add(uploads.of_mesh(irregular()))
    opened = read(links.write(setting, bookmark) + "&t=0.25&angle=30&mesh=1", store=store)
    assert (opened.setting, opened.bookmark, opened.look, opened.complaints) == (
        setting,
        bookmark,
        DisplayOptions(0.25, 30, True),
        [],
    )


def test_a_link_holds_the_look():
    opened = read("cut=state&surface=state,control&full=cut&point=0.5,-0.25&zoom=1,0,8&turn=-20,45")
    assert opened.look == DisplayOptions(
        None, 0, False, "state", ("state", "control"), "cut", (0.5, -0.25), (1, 0, 8), (-20, 45)
    )


def test_a_link_to_a_step_keeps_the_fields_and_chart_that_it_names():
    for text in (
        "lesson=rate&step=2&problem=1d&fields=faint&chart=cost",
        "lesson=rate&fields=faint&chart=cost",
    ):
        assert read(text).setting.view.cards == ("state", "faint", "cut", "cost")


def test_a_bare_lesson_link_takes_the_steps_scene():
    assert read("lesson=rate&step=3").setting == built_in()["rate"].steps[2].setting


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ("s=7", "s must be a number from 0.05 to 1"),
        ("s=nan", "s must be"),
        ("s=", "s must be a number"),
        ("level=9", "level may be at most 6"),
        ("steps=5000", "steps may be at most 1,024"),
        ("colour=red", "'colour' is not a known setting"),
        ("domain=pyproject.toml", "domain must be one of"),
        ("domain=upload-abc", "uploaded mesh"),
        ("level=0&domain=upload-abc", "uploaded mesh"),
        ("lesson=../x", "lesson must be one of"),
        ("chart=pie", "chart must be one of"),
        ("cards=state,pie", "each of cards must be one of"),
        ("cards=state,cut,cost,time,space,layer,point", "cards may name up to 6"),
        ("lead=target", "lead must be one of"),
        ("zoom=0,0,1e9", "the factor of zoom must be"),
        ("start=1&chart=convergence", "start must be 2 numbers"),
        ("attempt=x*&chart=convergence", "z: "),
        ("point=1", "point must be 2 numbers"),
        ("surface=cut", "each of surface must be"),
        ("t=-1", "t must be"),
        ("target=x", "target belongs to"),
    ],
)
def test_a_bad_value_is_named_and_the_rest_is_kept(bad, message):
    opened = read(f"lower=0.7&{bad}&upper=0.9&mu=0.01")
    assert opened.setting == Setting(Scenario(mu=0.01, lower=0.7, upper=0.9))
    assert len(opened.complaints) == 1
    assert message in opened.complaints[0]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(
    st.dictionaries(
        st.sampled_from(
            [
                *FIELDS,
                "pin.level",
                "pin.domain",
                "lesson",
                "step",
                "t",
                "mesh",
                "fields",
                "cards",
                "lead",
                "zoom",
            ]
        ),
        st.text(max_size=6)
        | st.sampled_from(
            ["1", "2", "12", "0.5", "-inf", "1e400", "1d", "custom", "rate", "x", "0,1", "annulus"]
        ),
    )
)
def test_any_link_gives_runs_within_the_limits(query):
    limits = Limits(max_level=3, max_steps=20)
    for run in links.read(query, limits, uploads.UploadStore()).setting.runs:
        assert limits.allows(run)
        limits.check(run)  # This also checks the ranges of the sliders.


def test_limits_from_the_environment(monkeypatch):
    monkeypatch.setenv("FRACVIZ_MAX_LEVEL", "3")
    assert read("", Limits().from_environment()).setting.scenario.level == 3


def test_changing_the_problem_loses_neither_formulas_nor_paint():
    editor = Editor(Limits())
    line = editor.edited(editor.edited(PAINTED, {"problem": "1d"}), {"level": 9})
    back = editor.edited(line, {"problem": "custom"})
    assert (back.target, back.strokes, back.level) == (PAINTED.target, PAINTED.strokes, 6)
    assert editor.unpainted(editor.painted(back, ())) == back


@pytest.mark.parametrize(
    ("raw", "text", "told"),
    [
        # Typed by hand, and escaped only as far as a browser does that.
        ("target=1+x", "1+x", False),
        ("target=x+1", "x+1", False),
        ("target=x^2+y^2", "x^2+y^2", False),
        ("target=2*x+y", "2*x+y", False),
        ("target=sin(pi%20t)+(r%3C0.5)", "sin(pi t)+(r<0.5)", False),
        ("target=sin(pi+*+t)", "sin(pi * t)", False),
        ("target=(x%3E0)&&(y%3E=0)&&t%3C1&&level=2&", "(x>0)&&(y>=0)&&t<1", False),
        ("target=x(t)", "x(t)", False),
        ("target=x+y&level=2", "x+y", True),
        # As release 0.1 wrote them.
        ("level=2&target=x+y", "x y", True),
        ("target=sin%28pi+t%29+%28r%3C0.5%29", "sin(pi t) (r<0.5)", False),
        ("target=1+%2B+2+x", "1 + 2 x", False),
        ("target=x+-+2+y", "x - 2 y", False),
        ("target=x+-y", "x -y", False),
        ("target=x%5E2+y%5E2", "x^2 y^2", True),
        ("target=sin+x", "sin x", False),
        ("target=r+%3C+0.5", "r < 0.5", False),
        ("target=x%28t%29", "x*(t)", True),
    ],
)
def test_a_formula_in_a_link_is_read_as_its_writer_meant(raw, text, told):
    with collected() as notices:
        values = query.decode("problem=custom&" + raw)
    assert (values["target"], bool(notices)) == (text, told)
    assert values.keys() <= {"problem", "target", "level"}


def test_plus_signs_in_bounds_and_numbers():
    opened = read("problem=II&mu=1e+0&upper=1e+3&lower=-1+r/2&pin.problem=II&pin.upper=1+r&pin.lower=-inf")
    assert opened.setting == Setting(
        Scenario("II", mu=1, lower="-1+r/2", upper=1000), Scenario("II", lower=-np.inf, upper="1+r")
    )


@pytest.mark.parametrize("text", ["1 x", "x y", "x+y", "2 x + 1", "x>0 && y>0", r"\frac{x}{2} θ"])
def test_the_pages_own_links_leave_no_doubt(text):
    setting = Setting(Scenario("custom", target=text))
    with collected() as notices:
        assert (read(links.write(setting, None)).setting, notices) == (setting, [])
