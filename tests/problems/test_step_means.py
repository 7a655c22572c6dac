import numpy as np
import pytest
from scipy.special import erf

from fracviz import Scenario, solve
from fracviz.problems.typed import Typed
from fracviz.solver.unresolved import lost_in_cells, lost_in_steps

POINTS = np.random.default_rng(3).uniform(-0.7, 0.7, (500, 2))


def assert_means(text, integral, T, steps):
    times = np.linspace(0, T, steps + 1)
    wanted = np.broadcast_to(np.diff(integral(times)) / times[1], (len(POINTS), steps))
    found = Typed("source", text, T).step_means(POINTS, times)
    np.testing.assert_allclose(found, wanted, rtol=0.01, atol=1e-5 * np.abs(wanted).max(), err_msg=text)


@pytest.mark.slow
@pytest.mark.parametrize(("T", "steps"), [(1, 1), (1, 16), (1, 23), (0.01, 5), (40, 7), (1, 700)])
def test_jumps_and_pulses_down_to_a_five_hundredth_of_the_time(rng, T, steps):
    width, x = T / 500, POINTS[:, :1]
    for start in [*rng.uniform(0, T - width, 12).tolist(), 0.0, T / 2 - width / 2, T - width]:
        stop, sigma = start + width, width / 2.355
        for text, integral in [
            (f"100 ({start} < t < {stop})", lambda t, a=start, b=stop: 100 * t.clip(a, b)),
            (f"where(t > {start}, 1, 0) x", lambda t, a=start: x * np.maximum(t, a)),
            (f"(t > {start}) x (t < {stop})", lambda t, a=start, b=stop: x * t.clip(a, b)),
            (
                f"exp(-x^2 - (t - {start})^2 / {2 * sigma**2})",
                lambda t, a=start, c=sigma: (
                    np.exp(-(x**2)) * c * np.sqrt(np.pi / 2) * erf((t - a) / c / 2**0.5)
                ),
            ),
        ]:
            assert_means(text, integral, T, steps)


def test_a_far_shorter_switch_and_many_jumps():
    assert_means("(0.30001 < t < 0.30003)", lambda t: t.clip(0.30001, 0.30003), 1, 4)
    assert_means("floor(10 t)", lambda t: np.floor(10 * t) * (t - (np.floor(10 * t) + 1) / 20), 1, 3)
    assert_means("2 + sin(100 t)", lambda t: 2 * t - np.cos(100 * t) / 100, 1, 2)


def test_a_moving_pulse_has_the_right_mean():
    means = Typed("source", "(abs(t - 0.5 - x/5) < 0.001)", 1).step_means(POINTS, np.linspace(0, 1, 17))
    assert means.mean() == pytest.approx(0.002, rel=0.01)


@pytest.mark.parametrize(
    ("pulse", "whole"), [("(0.495<t<0.505)", "(0.4375<t<0.5625)/12.5"), ("(0.305<t<0.315)", None)]
)
def test_a_short_pulse_gives_the_same_state_as_its_step_means(pulse, whole):
    whole = whole or "0.12 (0.25<t<0.3125) + 0.04 (0.3125<t<0.375)"
    short, spread = (solve(Scenario("custom", source=f"100 ({text})")).state for text in (pulse, whole))
    assert spread.max() > 0.5
    np.testing.assert_allclose(short, spread, atol=0.005)


@pytest.mark.parametrize(
    ("changes", "in_steps", "in_cells"),
    [
        ({"source": "sin(100 t)"}, ["source"], []),
        ({"source": "sin(100 t)", "steps": 256}, [], []),
        ({"target": "5 + x sin(100 t)", "upper": "1 + (0.3 < t < 0.31)"}, ["target", "upper"], []),
        ({"target": "sin(100 x)"}, [], ["target"]),
        ({"initial": "(hypot(x - 0.31, y - 0.23) < 0.012)"}, [], ["initial"]),
        ({"source": "sin(100 x)", "domain": "interval", "level": 7}, [], []),
        ({"target": "(r < 0.5) (t > 0.7)", "source": "x cos(pi t)", "initial": "exp(-25 r^2)"}, [], []),
        ({"target": "1 + 1e-6 sin(100 t + 100 x)"}, [], []),
    ],
    ids=str,
)
def test_data_that_the_grid_cannot_resolve_are_found(changes, in_steps, in_cells):
    scenario = Scenario("custom", **changes)
    assert (lost_in_steps(scenario), lost_in_cells(scenario)) == (in_steps, in_cells)
