"""Lesson files of each version, and the messages about their mistakes."""

import base64

import numpy as np
import pytest

from fracviz import InputWarning, Scenario
from fracviz.dashboard import Explorer, uploads
from fracviz.dashboard.limits import Limits
from fracviz.forms.scenario_file import dumps
from fracviz.lessons.lesson import loads
from fracviz.runtime.progress import silent
from fracviz.views.setting import DisplayOptions, Setting

HEAD = 'format = "fracviz-lesson"\nversion = 1\ntitle = "Ω"\n[[steps]]\n'
NEW = HEAD.replace("= 1", "= 2") + 'text = "a"\n'
THREE, FOUR = (HEAD.replace("= 1", f"= {version}") for version in (3, 4))


def uploaded(text, name="mine.toml", encoding="utf-8"):
    return uploads.read({name: base64.b64encode(text.encode(encoding)).decode()}, Limits(), silent).content


def test_a_lesson_of_version_1_keeps_all_that_it_showed():
    text = HEAD + 'text = "a"\nfields = "misfit"\nchart = "tradeoff"\nt = 0.5\nangle = 30\nmesh = true'
    (step,) = loads(text.encode(), "mine.toml").steps
    assert step.setting.view.cards == ("target", "state", "misfit", "cut", "tradeoff")
    assert step.look == DisplayOptions(0.5, 30, True)


def test_a_lesson_of_version_2_opens_as_it_did():
    (step,) = loads(
        (NEW + 'cards = ["state", "point"]\nlead = "point"\npinned = { s = 0.3 }').encode(), "a"
    ).steps
    assert step.setting == Setting(Scenario(), Scenario(s=0.3), cards=("state", "point"), lead="point")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_teachers_own_lesson_carries_settings_from_step_to_step(encoding):
    text = (
        HEAD
        + 'text = "a"\nscenario = { s = 0.3, upper = inf }\n'
        + '[[steps]]\ntext = "b"\npinned = { mu = 1 }\nt = 0.5\n'
    )
    lesson = loads(text.replace("\n", "\r\n").encode(encoding), "mine.toml")
    last = lesson.steps[1]
    assert (lesson.title, last.look.t) == ("Ω", 0.5)
    assert [(run.s, run.mu, run.upper) for run in last.setting.runs] == [(0.3, 1, np.inf), (0.3, 0.1, np.inf)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD.replace("= 1", "= 5"), "version 5"),
        (NEW + 'moves = "i1"', "'moves' needs version = 3"),
        (NEW.replace("= 2", "= 3") + "moves = 3", "moves must be a text"),
        (NEW.replace("= 2", "= 3") + 'attempt = "x +"', "in step 1, z: "),
        (HEAD + 'text = "a"\ncards = ["state"]', "'cards' needs version = 2"),
        (NEW + 'cards = ["pie"]', "each of cards must be one of"),
        (NEW + 'cards = ["Along a cut"]', "cards needs the name 'cut'"),
        (NEW + "cards = 3", "cards must be a list"),
        (NEW + 'cards = ["state"]\nlead = "cut"', "lead must be one of 'state'"),
        (NEW + "zoom = [1, 2]", "zoom must be 3 numbers"),
        (NEW + 'point = ["a", 2]', "the x of point must be"),
        (HEAD + 'text = "a"\ncolour = 1', "in step 1, the key 'colour'"),
        (HEAD + 'text = "a"\n[[steps]]\ntext = "b"\nscenario = { s = 2 }', "in step 2, s must be"),
        (HEAD + 'text = "a"\nscenario = { domain = "a.msh" }', "domain must be one of"),
        (HEAD + 'text = "a"\nquestion = "q"\nchoices = ["x"]\nanswer = 2', "answer must be"),
        (HEAD + 'text = "a"\nchart = "pie"', "chart must be one of"),
        (HEAD, "text is missing"),
        ("```toml\n" + NEW, "Remove the lines with ```"),
        (HEAD + 'text =\u00a0"a"', "non-breaking space"),
        (HEAD + "text = ", "not valid TOML"),
        (THREE + 'text = "Lower $\\mu$."', "in step 1, .*backslash.*single quotes"),
        (THREE + 'text = "a"\n[[steps]]\ntext = "$\\underline z$"', "in step 2, .*single quotes"),
        (THREE + 'text = "a"\nscenario = { s = .5 }', "a zero before the decimal point, as in 0.5"),
        (THREE + 'text = "a"\nt = 0,5', "decimals with a point"),
        (THREE + 'text = "a"\nscenario = {\n  s = 0.5 }', "on one line"),
        (THREE + "text = “a”", "straight quotes"),
        (THREE + "text = 'the state's peak'", "An apostrophe ends"),
        (THREE + "text = 'The cost $J'(z)$'", "An apostrophe ends"),
        (THREE + "text = 'one\ntwo'", "for several lines"),
        (THREE + 'text = "a"\nmesh = True', "lower case"),
        (THREE + 'text = "a"\nscenario = { problem = rotating }', "in quotes"),
        (THREE + 'text = "a"\ntext = "b"', "each key only once"),
        (FOUR + 'text = "Halve $\\tau$."', r"in step 1, the backslash of \\tau .*single quotes"),
        (FOUR + 'text = "a"\nquestion = "q"\nchoices = ["$\\nu$"]', r"the backslash of \\nu"),
        (FOUR + "text = 'a'\n[[steps]]\ntext = 'b'\nquestion = '$x'", r"in step 2, .*\$x. is never closed"),
    ],
    ids=lambda value: value[-14:],
)
def test_a_bad_lesson_names_the_step_and_the_cause(text, message):
    with pytest.raises(ValueError, match=f"cannot open mine.toml as a lesson: .*{message}"):
        loads(text.encode(), "mine.toml")


@pytest.mark.parametrize("version", [1, 2, 3])
def test_the_older_versions_keep_the_dollar_sign(version):
    text = r"It costs $5, or $\mu$ and \$6."
    source = HEAD.replace("= 1", f"= {version}") + f"text = '{text}'\nquestion = '$'\nchoices = ['$a$']"
    (step,) = loads(source.encode(), "a").content()["steps"]
    assert (step["text"], step["question"], step["choices"]) == ([text], ["$"], [["$a$"]])


def test_version_4_typesets_the_text_the_question_and_the_choices():
    source = FOUR + "text = '''$\\nu$\nu'''\nquestion = \"$\\\\tau$\"\nchoices = ['$s$', 'no']"
    (step,) = loads(source.encode(), "a").content()["steps"]
    nu, tau, s = (["math", {}, ["mrow", {}, ["mi", {}, letter]]] for letter in "ντs")
    assert (step["text"], step["question"], step["choices"]) == ([nu, " u"], [tau], [[s], ["no"]])


def test_an_old_lesson_with_small_mistakes_opens_with_a_warning():
    with pytest.warns(InputWarning, match=r"in step 1, the backslash of \\tau .*single quotes.*version = 4"):
        assert uploaded(THREE + 'text = "Halve $\\tau$ and watch $\\bar z$."').title == "Ω"
    with pytest.warns(InputWarning, match="in step 1, t = 5 is later than the final time T = 1"):
        assert uploaded(THREE + 'text = "a"\nt = 5').steps[0].look.t == 5


@pytest.mark.filterwarnings("error")
def test_real_tabs_and_line_breaks_are_no_mistake():
    assert uploaded(FOUR + 'text = "one\ttwo\\nthree"\nt = 1').steps[0].text == "one two three"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scenario = { level = 7 }", "level may be at most 6 .*Change the scenario"),
        ("pinned = { level = 7 }", "level may be at most 6"),
        ("scenario = { mu = 100 }", "mu must be"),
        ('scenario = { target = "sqrt(x)" }', "not finite.*Change the formula"),
        ('scenario = { source = "1/r" }', "not finite"),
        ('scenario = { initial = "log(x)" }', "not finite"),
        ('scenario = { lower = "x" }', "lower.*Change the formula"),
        ('attempt = "sqrt(x)"', "not finite"),
    ],
)
def test_every_step_is_checked_when_the_file_is_opened(tmp_path, line, message):
    text = (
        THREE + f'text = "a"\nscenario = {{ problem = "custom", level = 2 }}\n[[steps]]\ntext = "b"\n{line}'
    )
    (path := tmp_path / "mine.toml").write_text(text, encoding="utf-8")
    for opening in (lambda: uploaded(text), lambda: Explorer(level=1).add(lessons=[path])):
        with pytest.raises(ValueError, match=f"cannot open mine.toml as a lesson: in step 2, .*{message}"):
            opening()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("name", ["mine.toml.txt", "mine", "mine.json", "mine.toml"])
def test_a_file_is_judged_by_its_content(name, encoding):
    assert uploaded(NEW, name, encoding).title == "Ω"
    assert uploaded(dumps(Scenario(s=0.3)), name, encoding) == Scenario(s=0.3)
