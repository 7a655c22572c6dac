"""List the spellings from mathematics, LaTeX, NumPy, MATLAB and C, with advice for unsupported ones."""

from fracviz.formula.tree import CONSTANTS, FUNCTIONS, SHORTHANDS, VARIABLES

# These names may be written with no space between them: "pixy" is π·x·y.
NAMES = {name: name for name in (*FUNCTIONS, *SHORTHANDS, *CONSTANTS, *VARIABLES)} | {
    "pi": "π", "m_pi": "π", "dolfin_pi": "π", "theta": "θ", "vartheta": "θ", "ϑ": "θ", "ln": "log",
    "asin": "arcsin", "acos": "arccos", "atan": "arctan", "arctan2": "atan2", "sgn": "sign",
    "asinh": "arcsinh", "acosh": "arccosh", "atanh": "arctanh", "fabs": "abs", "absolute": "abs",
    "maximum": "max", "minimum": "min", "fmax": "max", "fmin": "min", "power": "pow", "conditional": "where",
}  # fmt: skip
KEYWORDS = ("and", "or", "not")
LIBRARIES = ("np", "numpy", "jnp", "math", "sp", "sym", "sympy", "ufl", "torch")

SIGNS = {sign: sign for sign in "+-*/^()[]{}|,<>≤≥"} | {
    "**": "^", "<=": "≤", ">=": "≥", "⩽": "≤", "⩾": "≥", "−": "-", "–": "-", "×": "*", "·": "*", "⋅": "*",
    "∗": "*", "÷": "/", "√": "sqrt", ".*": "*", "./": "/", ".^": "^", "{,}": ",", r"\{": "{", r"\}": "}",
    "&&": "and", "&": "and", "∧": "and", "∨": "or", "!": "¬", "~": "¬", "¬": "¬",
}  # fmt: skip

# This table gives the symbols for each LaTeX command that is not in NAMES.
COMMANDS: dict[str, tuple[str, ...]] = {
    command: symbols
    for commands, symbols in {
        "left right big bigl bigr Big Bigl Bigr bigg biggl biggr Bigg Biggl Biggr": (),
        "quad qquad displaystyle textstyle": (),
        "frac dfrac tfrac": ("frac",),
        "cdot times ast": ("*",),
        "div": ("/",),
        "lt": ("<",),
        "gt": (">",),
        "le leq leqslant": ("≤",),
        "ge geq geqslant": ("≥",),
        "vert lvert rvert": ("|",),
        "land wedge": ("and",),
        "lor vee": ("or",),
        "neg lnot": ("¬",),
        "lfloor": ("floor", "("),
        "lceil": ("ceil", "("),
        "rfloor rceil": (")",),
    }.items()
    for command in commands.split()
}

COORDINATES = "the coordinates are x and y"
RIGHT_HAND_SIDE = "type the right-hand side only, and compare with < or >"
ADVICE = {
    word: advice
    for words, advice in {
        "z : ₀ ₃": COORDINATES,
        "s mu μ alpha α beta omega ω lambda sigma epsilon eps kappa a b c k n L": "type its numerical value",
        "phi φ varphi": "the angle is theta",
        "rho ρ": "the distance from the origin is r",
        "H step Θ Theta UnitStep HeavisideTheta": "the unit step is heaviside(…)",
        r"norm linalg \| ‖ Vert lVert mathbf vec boldsymbol": "the length of (x, y) is r",
        "chi χ mathbb mathbbm mathds 𝟙 in ∈": "an indicator is a comparison, such as (r<0.5)",
        "if If else ? begin cases piecewise Piecewise": "write cases as where(x<0, 1, 2)",
        "== != ~= ≠ ne neq": "tests for equality are not supported; compare with < or >",
        "xor Xor XOR": "an exclusive or is ^ between comparisons, as in (x>0)^(y>0)",
        "lt gt le ge": "compare with signs, as in x<0 or x>=0",
        "=< =>": "write <= or >=",
        "= @": RIGHT_HAND_SIDE,
        "%": "a remainder is mod(a, b)",
        "#": "leave comments out",
        "\" ' “ ”": "leave quotation marks out",
        "sinc": "sinc has two definitions; write yours, for example where(|x|>0, sin(x)/x, 1)",
        "inf Inf infty ∞": "a formula must be finite; for an infinite bound, type only inf or -inf",
        "i j": "complex numbers are not supported",
        ";": "put commas between values",
    }.items()
    for word in words.split()
}
