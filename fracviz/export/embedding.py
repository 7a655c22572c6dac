"""Write the words that go with an HTML file in someone's notes: its title, caption and `<iframe>` text."""

from html import escape
from urllib.parse import quote

from fracviz.export.request import ExportRequest
from fracviz.views import wording
from fracviz.views.cards import ACTIVITY_CARDS

# Quarto's self-contained output puts the file of a frame into a data: URL, and Chromium opens such a URL only
# if it has at most 2 MiB. The URL is longer than the file, because many characters must be escaped.
DATA_URL_BYTES = 1_700_000


def figure_texts(request: ExportRequest) -> dict[str, str]:
    """Return the title of a figure, and its caption with the values that no slider changes."""
    setting = request.setting
    varied = [*request.sliders, *request.controls]
    if all(name in ACTIVITY_CARDS["particles"] for name in setting.view.cards):
        varied += ["mu", "lower", "upper"]  # The particles do not depend on these.
    return {"title": _title(request), "caption": wording.caption(setting.runs, setting.titles, varied)}


def iframe(request: ExportRequest, name: str, size: float) -> str:
    """Return the HTML that embeds the file `name`, which has `size` bytes."""
    low, high = _heights(request) if request.figure else (720, 720)
    # On a narrow screen the cards stand above each other, so the frame grows.
    height = f"{low}px" if low == high else f"clamp({low}px, {low + 700}px - 100vw, {high}px)"
    attributes = {
        "src": quote(name),
        "title": _title(request),
        "role": "group",  # Quarto would mark it as an image, which hides its sliders from screen readers.
        "sandbox": "allow-scripts",
        "loading": "lazy",
        **({"data-external": "1"} if size > DATA_URL_BYTES else {}),
        "width": "100%",
        "height": str(low),
        "style": f"height: {height}; border: 0",
    }
    listed = " ".join(f'{key}="{escape(value)}"' for key, value in attributes.items())
    return f"<iframe {listed}></iframe>"


def _title(request: ExportRequest) -> str:
    if not request.figure:
        return "Optimal control of the fractional heat equation"
    titles = request.setting.card_titles
    return "Interactive figure: " + ", ".join(titles[name] for name in request.setting.view.cards)


def _heights(request: ExportRequest) -> tuple[int, int]:
    """Return the height of a figure in pixels, in a column of text and on a phone."""
    view, sliders = request.setting.view, len(request.sliders) + len(request.controls)
    count, is_compared = len(view.cards), request.setting.pinned is not None
    fits_one_row = count <= 2 or count == len(view.named("field")) == 3
    low = 400 if count == 1 or (fits_one_row and not is_compared) else 600
    high = max(low, 420 if count == 1 else 580 if count == 2 else 720)
    extra = 25 * max(sliders - 1, 0)
    return low + extra, high + extra
