import math
import pickle
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fracviz.formula.mathml import mathml
from fracviz.formula.parser import parse
from fracviz.formula.plain import plain
from fracviz.formula.tokens import FormulaError

x, y, t, r, theta = 0.3, -0.4, 0.7, 0.5, 2.0
VALUES = {"x": x, "y": y, "t": t, "r": r, "θ": theta, "T": 1.5}
SEEDED = settings(derandomize=True, max_examples=600, deadline=None, database=None)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("x^2", x**2), ("x**2", x**2), ("x²", x**2), ("-x^2", -(x**2)), ("2^-1", 0.5), ("2^3^2", 512),
        ("2x", 2 * x), ("xy", x * y), ("2(x+1)(y-1)", 2 * (x + 1) * (y - 1)), ("x^2y", x**2 * y),
        ("x*-y", -x * y),
        ("sin(pi t)", math.sin(math.pi * t)), ("Sin(πt)", math.sin(math.pi * t)),
        ("sin x cos y", math.sin(x) * math.cos(y)),
        ("sin^2(x)", math.sin(x) ** 2), ("sin(x)^2", math.sin(x) ** 2),
        ("θ + theta", 2 * theta), ("1 − X", 1 - x),
        ("|y|", 0.4), ("|x||y|", 0.12), ("||y| - 1|", 0.6), ("2|y|x", 0.24), ("|(2|y|)|", 0.8),
        ("1e-3", 1e-3), ("2e", 2 * math.e), (".5", 0.5), ("e^(-t)", math.exp(-t)), ("xe^t", x * math.exp(t)),
        ("(r<0.5)", 0), ("(r<=0.5)", 1), ("0.2 < x < 0.4", 1), ("3 > 2 > 1", 1), ("T - t", 0.8),
        ("max(x, y)", x), ("atan2(y, x)", math.atan2(y, x)), ("log10(100)", 2), ("ln(e)", 1),
        ("√4 × 3 ÷ 2", 3),
        ("1 - 2 - 3", -4), ("8/4/2", 1), ("1/2*x", x / 2), ("(1/2)x", x / 2),
    ],
)  # fmt: skip
def test_what_people_type(text, value):
    assert parse(text).evaluate(VALUES) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "reason", "position"),
    [
        ("0,5", "comma is ambiguous", 1),
        ("sin(0,5)", "comma is ambiguous", 5),
        ("1/2x", "can mean", 3),
        ("e^2t", "can mean", 3),
        ("sin 2 x", "parentheses", 4),
        ("sin^-1(x)", "inverse", 4),
        ("x2", "before this number", 1),
        ("1.2.3", "before this number", 3),
        ("2 + (x", "never closed", 4),
        ("x)", "not expected", 1),
        ("x +", "ends", 3),
        ("x + foo", "'foo' is not known", 4),
        ("teta", "not known", 0),
        ("max(x)", "two values", 5),
        ("y = x", "right-hand side", 2),
        ("1e999", "too large", 0),
        ("__import__('os')", "no meaning", 0),
        ("(" * 30 + "x" + ")" * 30, "nested", 25),
        ("-" * 200 + "x", "nested", 24),
        ("x+" * 10**5, "at most 400 characters", 400),
    ],
    ids=lambda value: str(value)[:16],
)
def test_an_error_gives_the_position_of_the_mistake(text, reason, position):
    with pytest.raises(FormulaError, match=f"^target: .*{reason}") as caught:
        parse(text, "target")
    assert caught.value.position == position
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("2 x cos πt", "2 x cos(π t)"), ("x cos πt + y sin πt", "x cos(π t) + y sin(π t)"),
        ("sin 2πx", "sin(2 π x)"), ("sin2x - 1", "sin(2 x) - 1"), ("cos θ", "cos(θ)"),
        ("cos 2theta", "cos(2 θ)"), ("exp 0.5t", "exp(0.5 t)"), ("log 2r", "log(2 r)"),
        ("sin πx sin πy", "sin(π x) sin(π y)"), ("sin πx * exp(-t)", "sin(π x) exp(-t)"),
        ("sin² 2x", "sin(2 x)^2"), ("|sin πx|", "abs(sin(π x))"), ("exp sin πx", "exp(sin(π x))"),
        ("max(sin πx, 0)", "max(sin(π x), 0)"), ("sin 2x[0]x[1]", "sin(2 x y)"),
        (r"\cos 2\pi t", "cos(2 π t)"), (r"\sin\pi x_1", "sin(π x)"),
        # Stored links and files rely on these readings.
        ("sin x*y", "sin(x) y"), ("sin pi*t", "sin(π) t"), ("sin x√t", "sin(x) sqrt(t)"), ("log2", "log(2)"),
    ],
)  # fmt: skip
def test_a_function_without_parentheses_is_read_as_in_a_textbook(text, meaning):
    assert parse(text) == parse(meaning)


@pytest.mark.parametrize(
    ("text", "readings"),
    [
        ("cos pi t", "cos(pi t) or cos(pi) t"), ("sin x y + 1", "sin(x y) or sin(x) y"),
        ("sin 2 pi x", "sin(2 pi x) or sin(2) pi x"), ("cos x^2", "cos(x^2) or cos(x)^2"),
        ("cos 2x²", "cos(2x²) or cos(2x)²"), ("sin x/2", "sin(x/2) or sin(x)/2"),
        ("cos πt/T", "cos(πt/T) or cos(πt)/T"), ("sin 2pi*x", "sin(2pi*x) or sin(2pi)*x"),
        ("√2x", "sqrt(2x) or sqrt(2)x"), ("log2x", "log(2x) or log(2)x"), ("sin x2", "sin(x2) or sin(x)2"),
        ("sin πx(1-x)", "sin(πx …) or sin(πx) …"), ("sin 2π√t", "sin(2π …) or sin(2π) …"),
        (r"\cos\theta x", r"cos(\theta x) or cos(\theta) x"), ("sin" + " x" * 99, "sin(x*y) or sin(x)*y"),
        ("max 2x", "max(…)"), ("sin", "sin(…)"),
    ],
    ids=lambda value: value[:16],
)  # fmt: skip
def test_an_unclear_argument_is_refused_with_its_readings(text, readings):
    with pytest.raises(FormulaError) as caught:
        parse(text)
    assert caught.value.reason.endswith(f"parentheses, as in {readings}")


PIECES = [*"xyrtθπe()|+-*/^,<>.0129 ²√[]", "sin", "max", "**", "<=", "1e3", "exp(", "<script>", "&"]
PIECES += [
    "||",
    "x[0]",
    "x(",
    "(x>0)",
    " and ",
    " not ",
    "~",
    "{",
    "}",
    "\\frac",
    "\\sqrt",
    "\\",
    "_",
    ".*",
    "np.",
    "\t",
]


@SEEDED
@given(st.text(max_size=500) | st.lists(st.sampled_from(PIECES), max_size=14).map("".join))
def test_any_text_gives_a_value_or_a_message(text):
    try:
        tree = parse(text)
    except FormulaError as error:
        assert 0 <= error.position <= len(text)  # noqa: PT017
        assert len(str(error)) < 400  # noqa: PT017
    else:
        assert isinstance(float(tree.evaluate(VALUES)), float)
        if len(text) < 40:  # For a longer text, the result of `plain` may exceed the limits.
            assert repr(parse(plain(tree)).evaluate(VALUES)) == repr(tree.evaluate(VALUES))
        assert all(node.tag.startswith("m") for node in ElementTree.fromstring(mathml(tree)).iter())


def _combine(parts):
    operations = {
        "+": lambda a, b: a + b,
        "-": lambda a, b: a - b,
        "*": lambda a, b: a * b,
        " ": lambda a, b: a * b,
    }
    binary = st.tuples(parts, st.sampled_from(list(operations)), parts).map(
        lambda p: (f"({p[0][0]}){p[1]}({p[2][0]})", operations[p[1]](p[0][1], p[2][1]))
    )
    return (
        binary
        | parts.map(lambda p: (f"-|{p[0]}|", -abs(p[1])))
        | parts.map(lambda p: (f"cos({p[0]})^2", math.cos(p[1]) ** 2))
    )


@SEEDED
@given(st.recursive(st.sampled_from([*VALUES.items(), ("2", 2.0)]), _combine, max_leaves=6))
def test_generated_formulas_have_their_value(formula):
    assert parse(formula[0]).evaluate(VALUES) == pytest.approx(formula[1], abs=1e-12)
    assert parse(plain(parse(formula[0]))) == parse(formula[0])


@pytest.mark.parametrize(
    "text", ["x" * 120, "+".join("x" * 120), "0<(" * 20 + "x" + ")<1" * 20, "(0<" * 20 + "x" + "<1)" * 20]
)
def test_no_accepted_formula_is_much_larger_than_its_text(text):
    try:
        tree = parse(text)
    except FormulaError as error:
        assert "chain" in error.reason  # noqa: PT017
    else:
        assert sum(1 for _ in tree.walk()) <= 4 * len(text)
        assert mathml(tree).count("<mi>x</mi>") == text.count("x")


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("-x^2", "−x2"),
        ("(-x)^2", "(−x)2"),
        ("1-(x-y)", "1−(x−y)"),
        ("2(x+1)", "2·(x+1)"),
        ("r<1e-7", "[r<1×10−7]"),
        ("x>0 || !(y>0 && t>0)", "[x>0or[not[y>0andt>0]]]"),
        ("max(x,y,0)", "max(x,y,0)"),
    ],
)
def test_typesetting_keeps_the_meaning(text, shown):
    assert "".join(ElementTree.fromstring(mathml(parse(text))).itertext()) == shown
