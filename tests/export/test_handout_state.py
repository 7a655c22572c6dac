"""A live handout's address, and what its tools make of the setting."""

from tests.support.handout import ask, on_the_page

STROKE = {"value": 1, "radius": 0.3, "path": [[0, 0], [0.2, 0.1]]}


def edit(**texts):
    return "edit", {"texts": texts}


def statuses(handout, jobs):
    return [(each["link"], each["message"][0]) for each in ask(handout, "status", jobs)]


def test_its_links_mean_what_the_served_pages_do(handout):
    queries = [
        "problem=rotating&s=0.35&mu=0.02",
        "problem=1d&level=6&lower=-inf&upper=1e%2B3&chart=slopes&fields=error",
        "problem=II&pin.problem=rotating&pin.s=1&cards=cut,results&lead=results",
        "problem=custom&target=x%20cos(pi%20t)%20%2B%20y%20sin(pi%20t)&strokes=1_0.3_0_0~-1_0.2_0.5_0_0.6_0.1",
        "problem=custom&strokes=1_0.3_0_0",
        "problem=rotating&moves=i~i2~3_0.5_0.4_0_0&pin.problem=rotating&pin.moves=i1",
        "problem=I&start=0.2,0.1",
        "lesson=beat&step=3",
        "lesson=jumps&step=4&s=0.5",
        "s=0.5&level=2",
    ]
    written = statuses(handout, queries)
    for query, (link, message) in zip(queries, written, strict=True):
        assert (on_the_page(link).runs, message) == (on_the_page(query).runs, ""), query
        assert (on_the_page(link).view, on_the_page(link).plays) == (
            on_the_page(query).view,
            on_the_page(query).plays,
        )
    assert statuses(handout, [link for link, _ in written]) == written


def test_a_bad_value_gets_a_message_and_the_rest_holds(handout):
    cases = {
        "s=0.33": ("s=0.35", "s in steps of 0.05, so it shows 0.35 for 0.33"),
        "s=7&mu=0.02": ("mu=0.02", "s must be a number from 0.05 to 1, not 7"),
        "mu=0,5": ("", "write decimals with a point"),
        "mu=&s=0.5": ("s=0.5", "mu must be a number"),
        "level=6": ("", "solves up to level 4"),
        "level=2.5": ("", "level must be a whole number"),
        "lower=1&upper=0&s=0.5": ("s=0.5", "lower must not exceed upper"),
        "lower=inf": ("", "lower must be a number"),
        "upper=x": ("", "upper 'x' is a new formula"),
        "problem=III&s=0.5": ("s=0.5", "problem must be one of '1d', 'I', 'II', 'custom', 'rotating', not"),
        "domain=annulus": ("", "domain 'annulus' is not in this file"),
        "T=2": ("", "T '2' is not in this file"),
        "constructor=1&__proto__=2": ("", "'__proto__' is not a known setting"),
        "lesson=toString": ("", "lesson must be one of"),
        "cards=state,nothing": ("", "each of cards must be one of"),
        "zoom=1,2&t=-1": ("", "t must be a number from 0 to 100"),
        "strokes=1_0.3_0_0": ("", "strokes '1_0.3_0_0' is not in this file"),
        "fields=%E0%A4%A": ("", "fields must be one of"),
    }
    for (query, (kept, words)), (link, message) in zip(cases.items(), statuses(handout, cases), strict=True):
        assert link == f"problem=I&{kept}".strip("&"), query
        assert words in message, query
    (link, message), (_, moves) = statuses(handout, ["problem=custom&target=x^3&s=0.5", "moves=i999"])
    assert link == "problem=custom&s=0.5&target="
    assert "target 'x^3' is a new formula, which needs the full fracviz program" in message
    assert "improved 100 times" in moves


def test_a_refused_edit_changes_nothing(handout):
    edits = [edit(mu="0"), edit(level="5"), edit(lower="0.6"), edit(upper="sin(x)"), edit(s="")]
    words = [
        "“Control cost μ” must be",
        "level goes from 1 to 4",
        "must not exceed",
        "new formula",
        "“Order s” must be",
    ]
    found = statuses(handout, [["problem=II&s=0.5", each] for each in edits])
    for wanted, (link, message) in zip(words, found, strict=True):
        assert link == "problem=II&s=0.5"
        assert wanted in message


def test_sliders_go_on_from_a_precomputed_step_and_reset_returns(handout):
    jobs = [["lesson=rate"], ["lesson=rate", edit(s="0.3")], ["lesson=rate", edit(s="0.3"), ["reset"]]]
    stored, moved, again = ask(handout, "status", jobs)
    assert "s=0.25&level=8" in stored["link"] == again["link"]
    assert "s=0.3&level=6" in moved["link"]
    assert (moved["notice"], moved["flags"]["altered"]) == ("This file solves up to level 6.", True)
    assert ask(handout, "live", jobs) == [False, True, False]


def test_runs_that_are_compared_stay_on_one_level(handout):
    (status,) = ask(handout, "status", [["lesson=diffusion&step=4", edit(s="0.35")]])
    assert [(run.s, run.level) for run in on_the_page(status["link"]).runs] == [(0.9, 3), (0.35, 3)]
    assert status["notice"] == "This file solves up to level 3 at s = 0.35."


def test_paint_is_undone_and_kept_for_a_return_to_its_problem(handout):
    own, paint = ("problem", {"entry": "custom"}), ("paint", {"stroke": STROKE})
    painted = ["problem=II&s=0.5", own, paint]
    jobs = [
        painted,
        [*painted, ("paint", {"stroke": None}), ["undo"]],
        [*painted, ("problem", {"entry": "2"}), own],
        [*painted, ("lesson", {"name": "beat"}), ("lesson", {"name": None})],
        [*painted, ["undo"]],
    ]
    *same, undone = [on_the_page(link).scenario for link, _ in statuses(handout, jobs)]
    assert {(run.source, run.s, len(run.strokes)) for run in same} == {("cos(t)", 0.5, 1)}
    assert (undone.source, undone.strokes) == ("cos(t)", ())
