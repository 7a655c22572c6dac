from dataclasses import replace

import pytest

from fracviz import Scenario, Stroke
from fracviz.dashboard import links
from fracviz.dashboard.game import Game
from fracviz.formula.parser import parse
from fracviz.problems.attempt import IMPROVE, Attempt, BrushMove
from fracviz.views.cards import ACTIVITIES, MAX_CARDS
from fracviz.views.setting import Setting
from tests.dashboard.test_links import read

STROKE = {"value": -0.25, "radius": 0.5, "path": [(0, 0.1), (1e-5, -1)]}
ATTEMPT = Attempt("x + y (t<0.5)", (IMPROVE, IMPROVE, *[BrushMove(4, Stroke(**STROKE))] * 2, IMPROVE))
PLAYING = Game().switched(Setting(Scenario("rotating")), "game")


@pytest.mark.parametrize(
    "setting",
    [
        replace(PLAYING, attempt=ATTEMPT),
        replace(PLAYING, attempt=Attempt("x+y")),
        replace(replace(PLAYING, attempt=ATTEMPT).with_pinned(Scenario(s=1)), attempt=Attempt("1")),
        Setting(Scenario(), cards=("survival",), start=(0.25, -0.5)),
    ],
)
def test_a_link_gives_back_the_attempt_and_the_start(setting):
    opened = read(links.write(setting, None))
    assert (opened.setting, opened.complaints) == (setting, [])


def test_a_typed_link_opens_the_cards_that_it_needs():
    setting = read("attempt=1+y&moves=i~i2").setting
    assert (setting.attempt, setting.view) == (Attempt("1+y", (IMPROVE,) * 3), ACTIVITIES["game"])
    assert read("start=0,0").setting.view == ACTIVITIES["particles"]
    assert links.write(Game().switched(replace(setting, start=(0, 0)), "game"), None) == ""


@pytest.mark.parametrize(
    ("moves", "message"),
    [
        ("i101", "may be improved 100 times"),
        ("i" + "9" * 20, "each of moves must be"),
        ("5_1_0.5_0_0", "stretch must be a whole number from 0 to 4"),
        ("1_nan_0.5_0_0", "value must be"),
        ("1_1_0.5_0", "each of moves must be"),
        ("~".join(["1_1_0.5_0_0"] * 61), "at most 60 strokes"),
    ],
    ids=lambda text: text[:12],
)
def test_bad_moves_are_named_and_the_formula_stays(moves, message):
    opened = read(f"attempt=x&moves={moves}")
    assert opened.setting.attempt == Attempt("x")
    assert [message in complaint for complaint in opened.complaints] == [True]


def test_undo_takes_back_each_change_and_then_the_moves_of_a_link():
    game, settings = Game(), [replace(PLAYING, attempt=Attempt("x", (IMPROVE,)))]
    for move, details in [
        ("paint", {"stretch": 1, "stroke": STROKE}),
        ("type", {"text": "y"}),
        ("improve", {}),
        ("clear", {}),
    ]:
        settings.append(game.moved(settings[-1], move, **details))
    setting = settings.pop()
    for attempt in [*(each.attempt for each in reversed(settings)), Attempt("x"), Attempt(), Attempt()]:
        setting = game.moved(setting, "undo")
        assert setting.attempt == attempt


def test_the_optimal_control_is_hidden_until_it_is_revealed():
    game = Game()
    assert not {"control", "adjoint", "cut"} & set(PLAYING.cards)
    both = game.moved(game.moved(PLAYING, "hint"), "reveal")
    assert both.cards == ("attempt", "control", "hint", "attempt-state", "state", "score")
    assert game.moved(game.moved(both, "hint"), "reveal") == PLAYING
    full = game.moved(replace(PLAYING, cards=(*PLAYING.cards, "cost"), lead="cost"), "hint")
    assert (len(full.cards), "hint" in full.cards, full.lead) == (MAX_CARDS, True, "")


def test_leaving_brings_back_the_cards_from_before():
    game, mine = Game(), Setting(Scenario(), cards=("state", "cost"), lead="cost")
    assert game.switched(game.switched(game.switched(mine, "game"), "particles"), "particles") == mine


def test_an_exercise_can_be_typed_as_it_is_printed():
    typed, spelled = (
        Game().moved(PLAYING, "type", text=text) for text in ("z = 2 x cos πt", "2*x*cos(pi*t)")
    )
    assert parse(typed.attempt.formula) == parse(spelled.attempt.formula)
