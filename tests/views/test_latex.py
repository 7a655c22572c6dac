import pytest

from fracviz.views.latex import typeset


def elements(piece):
    if not isinstance(piece, str):
        yield piece
        for child in piece[2:]:
            yield from elements(child)


def letters(piece):
    return piece if isinstance(piece, str) else "".join(map(letters, piece[2:]))


@pytest.mark.parametrize(
    ("latex", "tag", "shown"),
    [
        (r"$\bar z$", "mover", "z¯"),
        (r"$$\frac{\mu}{2}$$", "mfrac", "μ2"),
        (r"$\int_0^T \|u\|^2$", "msubsup", "∫0T‖u‖2"),
        (r"$a<b \in \mathbb{R}$", "mo", "a<b∈ℝ"),
        (r"$\begin{cases} a & b \\ c & d \end{cases}$", "mtable", "{abcd"),
        (r"\[\begin{aligned} a &= b \\ &\le c \end{aligned}\]", "mtable", "a=b≤c"),
        (r"\(\bigl\langle u \bigr\rangle \not= \big\|u\big\|\)", "mo", "⟨u⟩≠‖u‖"),
        (r"$\mathscr{L} \boldsymbol{u} \mathbb{1}$", "mi", "ℒ𝒖𝟙"),
        (r"$\text{if $t>0$}$", "mn", "if\u00a0t>0"),
        (r"$\text{5\% or \$1}$", "mtext", "5%\u00a0or\u00a0$1"),
    ],
)
def test_usual_mathematics_is_typeset(latex, tag, shown):
    (formula,) = typeset(latex)
    assert letters(formula) == shown.replace(r"\u00a0", "\u00a0")
    assert tag in [element[0] for element in elements(formula)]


@pytest.mark.parametrize(
    "markup", ["<b>x</b>", "</mtext><script>alert(1)</script>", "<img/src=x>", "&lt;&#xD800;"]
)
def test_markup_inside_text_stays_text(markup):
    assert typeset(rf"$\text{{{markup}}}$") == (["math", {}, ["mrow", {}, ["mtext", {}, markup]]],)


def test_only_harmless_attributes_are_kept():
    (formula,) = typeset(r"$\color{red} \Huge x \hspace{900em} \quad$")
    assert [element[1] for element in elements(formula) if element[1]] == [{"width": "1em"}]


def test_a_sign_has_no_space_but_a_difference_has():
    (formula,) = typeset("$(-a) - b/c$")
    spaces = [element[1].get("rspace") for element in elements(formula) if element[2] in ("−", "/")]
    assert spaces == ["0", None, "0"]


@pytest.mark.parametrize(
    ("latex", "message"),
    [
        (r"$\href{javascript:alert(1)}{x}$", "links, styles and boxes are not supported"),
        (r"$\style{position:fixed}{x}$", "not supported"),
        (r"$\def\a{xx}\a$", r"\\def is not supported"),
        (r"$\alhpa$", r"\\alhpa is not known"),
        (r"$\frac{1}$", "lacks an argument|is missing"),
        (r"$\frac{1}{2$", "braces do not match"),
        (r"$a & b$", "& works only inside aligned"),
        (r"Lower \mu.", r"\\mu is outside a formula"),
        ("$" + r"\text{a}" * 70, "never closed"),
        ("$x^$", "is missing"),
        ("$5% x$", r"Write \\%"),
        ("It costs $5.", r"write \\\$ for a dollar sign"),
    ],
)
def test_a_mistake_is_named_with_its_cure(latex, message):
    with pytest.raises(ValueError, match=message):
        typeset(latex)
