"""An explorer whose script gives functions or arrays."""

from dataclasses import replace

import numpy as np
import pytest

from fracviz import Scenario, solve
from fracviz.dashboard import Explorer, links, query
from fracviz.dashboard.status import box_texts, flags, formula_readings

RUN = Scenario("custom", level=2, target=lambda x, y, t: x, upper=np.full(96, 0.1))


def reopened(explorer):
    link = links.write(explorer.setting, None, explorer.home)
    opened = links.read(query.decode(link), explorer.limits, explorer.uploads, explorer.home)
    assert opened.complaints == []
    return opened.setting.scenario


def test_the_scripts_own_data_survive_sliders_links_and_other_problems():
    explorer = Explorer(RUN)
    explorer.param.update(s=0.2, level=3, lower=-0.2)
    typed = Scenario("custom", 0.2, level=3, target="x", lower=-0.2, upper=0.1)
    assert explorer.wait().cost == pytest.approx(solve(typed).cost)
    assert reopened(explorer) == explorer.scenario
    assert not flags(explorer)["not-in-link"]
    assert (box_texts(explorer)["target"], box_texts(explorer)["upper"]) == ("function", "array")
    assert "set in Python" in formula_readings(explorer)["target"]["caution"]
    explorer.problem = "I"
    explorer.problem = "custom"
    assert (explorer.target, explorer.upper) == (RUN.target, RUN.upper)


@pytest.mark.parametrize("pinned", [RUN, replace(RUN, mu=0.5)])
def test_a_link_keeps_the_scripts_data_in_a_pinned_run(pinned):
    explorer = Explorer(RUN)
    explorer.param.update(pinned=pinned, s=0.3)
    link = query.decode(links.write(explorer.setting, None, explorer.home))
    assert links.read(link, explorer.limits, explorer.uploads, explorer.home).setting == explorer.setting
    assert not flags(explorer)["not-in-link"]


def test_a_link_that_lacks_a_function_says_so_unless_it_names_an_added_problem():
    explorer = Explorer(level=2)
    explorer.add(problems={"Mine": RUN})
    explorer.problem = "mine"
    explorer.mu = 0.5
    assert (reopened(explorer), flags(explorer)["not-in-link"]) == (replace(RUN, mu=0.5), False)
    explorer.source = lambda x, y, t: t
    assert flags(explorer)["not-in-link"]
    assert reopened(explorer).source is None


def test_a_bound_may_be_a_function():
    explorer = Explorer(RUN, lower=lambda x, y, t: -t)
    explorer.upper = lambda x, y, t: 0.1 * (x > 0)
    assert explorer.wait().cost == pytest.approx(solve(replace(RUN, lower="-t", upper="0.1 (x > 0)")).cost)
    assert (explorer.lower, explorer.upper) == (explorer.scenario.lower, explorer.scenario.upper)


def test_a_bad_function_changes_nothing():
    explorer = Explorer(RUN)
    before = explorer.wait()
    with pytest.raises(ValueError, match="function for target"):
        explorer.target = lambda x: x
    explorer.target = lambda x, y, t: np.log(x)
    with pytest.raises(ValueError, match="function for target is not finite"):
        explorer.wait()
    assert explorer.wait() is before


def test_a_function_whose_variable_has_changed_is_solved_again():
    height = [1]

    def target(x, y, t):
        return height[0] * x

    explorer = Explorer(RUN, target=target)
    explorer.wait()
    height[0] = 2
    explorer.target = target
    assert explorer.wait().cost == pytest.approx(solve(replace(RUN, target="2x")).cost)
    height[0] = 3
    explorer.mu = 0.5
    assert explorer.wait().cost == pytest.approx(solve(replace(RUN, target="3x", mu=0.5)).cost)
