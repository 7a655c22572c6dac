"""Test formulas that are pasted from other tools."""

import json
import math

import numpy as np
import pytest

from fracviz import InputWarning, Scenario, solve
from fracviz.forms import scenario_file, spelling
from fracviz.formula.cautions import caution
from fracviz.formula.parser import parse
from fracviz.formula.tokens import FormulaError
from fracviz.lessons import lesson

x, y, t = np.random.default_rng(1).uniform([-1, -1, 0], [1, 1, 1], (200, 3)).T
r, pi = np.hypot(x, y), np.pi
VALUES = {"x": x, "y": y, "t": t, "r": r, "θ": np.arctan2(y, x), "T": 1.5}
OUTSIDE = (x > 0.5) | (y > 0.5) | (x < -0.5)

READ = {
    # These use the components of x.
    "sin(pi*x[0])*sin(pi*x[1])": np.sin(pi * x) * np.sin(pi * y), "x[1]": y, "x[1] - x[2]": x - y,
    "x(1)^2+2x(2)^2": x**2 + 2 * y**2, "x(1)": x, "x(0) - x(1)": x - y, "x[:, 0] - X[:,1]": x - y,
    "x(1,:) - x (2,:)": x - y, "x_1 - x_{2}": x - y, "x₁ - x₂": x - y,
    "x(1-x)": x * (1 - x), "x (t)": x * t, "x(0.5)": x / 2, "pi(2)": 2 * pi,
    "Sin[Pi x[[1]]] - x[[2]]": np.sin(pi * x) - y, r"\frac x{2}": x / 2, "|x||x||y|": x * x * abs(y),
    "1-||x||^2": 1 - r**2, r"\left\|x\right\| + ‖x‖ + np.linalg.norm(x)": 3 * r,
    # These use logic, and vertical bars that mean "or" or an absolute value.
    "(x>0.5)||(y>0.5)||(x<-0.5)": OUTSIDE, "(x>0.5)|(y>0.5)|(x<-0.5)": OUTSIDE,
    "x>0.5||y>0.5||x<-0.5": OUTSIDE, "x>0.5 | y>0.5 | x<-0.5": OUTSIDE, "|x|>0.5|||y|>9||y>0.5": OUTSIDE,
    "2|x|>1 || y>0.5": OUTSIDE, "|x|>0.5 OR y>0.5": OUTSIDE, r"|x|>0.5 \lor y>0.5": OUTSIDE,
    "x>0 || y>0 && t>0.5": (x > 0) | ((y > 0) & (t > 0.5)),
    "(x>0)&(y>0) and 0<t<0.5": (x > 0) & (y > 0) & (t < 0.5),
    "not x>0 and y>0": (x <= 0) & (y > 0), "~(x>0)*y": (x <= 0) * y, "!(x>0)": x <= 0,
    "np.logical_or(x>0, y>0)": (x > 0) | (y > 0), "(r<0.5)|x-y|(t>0.5)": (r < 0.5) * abs(x - y) * (t > 0.5),
    "(x>0)||y|-1|": (x > 0) * abs(abs(y) - 1),
    # These come from LaTeX.
    r"$\sin(\pi t)\,\left(1-x^{2}\right)\cdot\sqrt{r}$": np.sin(pi * t) * (1 - x**2) * np.sqrt(r),
    r"\frac{1}{2}x + \frac13 y + \dfrac\pi2": x / 2 + y / 3 + pi / 2,
    r"2\frac{x+1}{y^2+1}": 2 * (x + 1) / (y**2 + 1),
    r"\sqrt[3]{x} + \sqrt[4]{r}": np.cbrt(x) + r**0.25,
    r"\mathrm{e}^{-t}\operatorname{sgn}(x)": np.exp(-t) * np.sign(x),
    r"\max\{x,0\} \times \left|y\right|": np.maximum(x, 0) * abs(y), r"\sin^{2}\theta": (y / r) ** 2,
    r"\log_2 r + \log_{10}(r) + \ln r": np.log2(r) + np.log10(r) + np.log(r),
    r"\lfloor 2x\rfloor": np.floor(2 * x),
    r"\bigl(r \leq 0.5\bigr)": r <= 0.5, r"\cos\frac{\pi x}{2}": np.cos(pi * x / 2),
    # These come from NumPy, MATLAB and C.
    "np.exp(-t)*numpy.sin(np.pi*x) + math.e": np.exp(-t) * np.sin(pi * x) + math.e,
    "np.where(x>0, np.maximum(x,y), np.clip(y,0,1))": np.where(x > 0, np.maximum(x, y), np.clip(y, 0, 1)),
    "np.hypot(x,y) + np.arctan2(y,x) + np.square(x)": r + np.arctan2(y, x) + x**2,
    "2.*x.^2./(2+y).*t;": 2 * x**2 / (2 + y) * t, "std::pow(x,2)*M_PI + fabs(y)": pi * x**2 + abs(y),
    "heaviside(t-0.5)": t > 0.5, "Heaviside(0) + np.heaviside(0*x, 1)": 1.5,
    "log2(r) + log2": np.log2(r) + np.log(2),
    "max(x,y,0)": np.max([x, y, 0 * x], axis=0),
    "min(x^2,0.5,y, t)": np.min([x**2, 0.5 + 0 * x, y, t], axis=0),
    "np.max([x, y])": np.maximum(x, y), "max(1,2,3)": 3, "sech(x) + mod(x, 0.5)": 1 / np.cosh(x) + x % 0.5,
}  # fmt: skip


@pytest.mark.parametrize("text", READ)
def test_pasted_formulas_have_the_intended_value(text):
    np.testing.assert_allclose(parse(text).evaluate(VALUES), READ[text], atol=1e-13)


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("x[0]+x[2]", "coordinates are x and y"), ("x(3)", "coordinates are x and y"), ("y(1)", "an index"),
        ("x[[3]]", "an index"), ("x[-1]", "an index"), ("x{2}", "an index"), ("lt(x,0)", "x<0"),
        ("x1+x2", "coordinates are x and y"), ("z", "coordinates are x and y"),
        ("x_0", "value of a constant"),
        ("r(θ)", "write r*θ"), ("np.sin(xx)", "write x for the variable"), ("Re(x)", "leave Re out"),
        ("Theta(t-0.5)", "heaviside"), ("H(t)", "heaviside"), ("heavyside(t)", "nearest name is heaviside"),
        ("(x>0)|(y>0)|x", "comparison on each side"), ("x||y", "comparison on each side"),
        ("x and y", "and needs comparisons"), ("x==0", "compare with < or >"), ("x!", "! is not expected"),
        (r"2\frac12", "mixed number"), (r"\sin\pi\,x", "parentheses"), (r"\sin^{-1}(x)", "inverse"),
        (r"|\mathbf{x}|", "is r"), ("norm([x,y])", "is r"), (r"\chi_{r<1}", "(r<0.5)"),
        (r"\begin{cases} 1 & x=0 \end{cases}", "where("), ("x>0 ? 1 : 0", "where("),
        ("1 if x>0 else 0", "where("),
        ("f(x,y) = x", "right-hand side"), ("@(x,y) x", "right-hand side"),
        ("lambda x: x", "right-hand side"),
        ("x+\frac{1}{2}", r"backslash of \frac"), ("frac{1}{2}", r"write \frac"), ("np.sinc(x)", "sin(x)/x"),
        ("sin(x,y)", "takes one value, not 2"), ("log(x,2)", "log(x)/log(3)"), ("atan(y,x)", "atan2(y, x)"),
        ("atan2(x,y,t)", "takes two values, not 3"), ("(x,y)", "commas belong in functions"),
        ("max(x,0,5)", "decimals"), ("max(x, 0,5y)", "decimals"), ("heaviside(t-0,5)", "decimals"),
        ("0{,}5", "decimals"),
    ],
)  # fmt: skip
def test_a_refusal_gives_the_spelling(text, advice):
    with pytest.raises(FormulaError) as caught:
        parse(text)
    assert advice in caught.value.reason
    assert ("decimals" in caught.value.reason) == (advice == "decimals")


@pytest.mark.parametrize(
    ("text", "dim", "said"),
    [
        ("(1-|x|^2)^0.75", 2, "the distance from the origin is r"), (r"\left|x\right|<0.5", 2, "is r"),
        ("1-|x|^2", 1, ""), ("|x|+|y|", 2, ""), ("abs(x)", 2, ""), ("||x||", 2, ""), ("x[1]*x[2]", 2, ""),
        ("x[1]", 2, "x[1] is y"), ("x[[1]] y", 2, ""), ("x+y", 1, "On the interval y is 0"),
        ("sin pi*t", 2, "sin applies only to pi"), ("sin(pi*t)", 2, ""), ("sin πt * cos πx", 2, ""),
    ],
)  # fmt: skip
def test_a_reading_that_may_surprise_gets_a_caution(text, dim, said):
    assert said in caution(text, dim)
    assert bool(caution(text, dim)) == bool(said)


def test_poles_of_new_functions_are_found_and_a_case_can_avoid_one():
    for text in ("sec(pi x + 0.1)", "pow(x - 0.31, -1)", r"\frac{1}{x[0] - 0.31}"):
        with pytest.raises(ValueError, match="not finite"):
            solve(Scenario("custom", target=text, level=1))
    assert solve(Scenario("custom", target="where(r>0.2, 1/r, 5)", level=1)).converged


@pytest.mark.parametrize("text", ["-np.inf", r"-\infty", "-Inf"])
def test_an_infinite_bound(text):
    assert spelling.read("lower", text) == -math.inf


@pytest.mark.parametrize(
    ("stored", "value"),
    [("x(t) + y(3)", x * t + 3 * y), ("xx + Re", x * x + r * math.e), ("2|x>0|", 2 * (x > 0))],
)
def test_files_of_the_first_release_keep_products_that_are_now_refused(stored, value):
    document = {"format": "fracviz-scenario", "version": 1, "scenario": {"problem": "II", "upper": stored}}
    steps = f'[[steps]]\ntext = "t"\nscenario = {{ problem = "custom", target = "{stored}" }}'
    with pytest.warns(InputWarning, match="was read as a product"):
        upper = scenario_file.loads(json.dumps(document).encode(), "a").upper
    with pytest.warns(InputWarning, match="was read as a product"):
        (step,) = lesson.loads(
            f'format = "fracviz-lesson"\nversion = 1\ntitle = "t"\n{steps}'.encode(), "a"
        ).steps
    for text in (upper, step.setting.scenario.target):
        np.testing.assert_allclose(parse(text).evaluate(VALUES), value)


def test_a_file_in_a_newer_notation_gets_the_refusal():
    with pytest.raises(ValueError, match="often names a grid"):
        Scenario(**scenario_file.read_record({"problem": "custom", "target": "np.sin(xx)"}))
