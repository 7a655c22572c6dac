"""The progress bar that `progress=True` shows, in a terminal or in a notebook."""

import secrets
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from html import escape

from fracviz.runtime.checks import quoted
from fracviz.runtime.display import kernel_shell
from fracviz.runtime.progress import Progress, silent

_SECONDS_BETWEEN_UPDATES = 0.1


def reporting(progress: Progress | bool | None) -> AbstractContextManager[Progress]:
    """Return a context that gives the callback for the argument `progress` of a public function."""
    if callable(progress):
        return nullcontext(progress)
    if progress not in (True, False, None):
        raise TypeError(
            f"progress must be True, False or a function of (label, share), not {quoted(progress)}"
        )
    return _bar() if progress else nullcontext(silent)


@contextmanager
def _bar() -> Iterator[Progress]:
    """Show the current task and its finished fraction. At the end, show how long the work took."""
    start = due = time.monotonic()
    with _in_notebook() if kernel_shell() else _in_terminal() as show:
        last_share = 0.0

        def report(label: str, share: float) -> None:
            nonlocal due, last_share
            if (now := time.monotonic()) >= due:
                due, last_share = now + _SECONDS_BETWEEN_UPDATES, min(max(0.0, share), 1.0)
                show(label, last_share)

        try:
            yield report
        except BaseException:
            show("stopped", last_share)
            raise
        show(f"finished in {time.monotonic() - start:.1f} s", 1.0)


@contextmanager
def _in_terminal() -> Iterator[Progress]:
    from tqdm import tqdm

    with tqdm(total=1.0, desc="starting", bar_format="{percentage:3.0f}%|{bar:20}| {desc}") as bar:

        def show(label: str, share: float) -> None:
            bar.n = share
            bar.set_description_str(label)

        yield show


@contextmanager
def _in_notebook() -> Iterator[Progress]:
    """Use HTML's own progress element, because the notebook bar of tqdm needs ipywidgets."""
    publish, name = kernel_shell().display_pub.publish, {"display_id": secrets.token_hex(8)}

    def show(label: str, share: float, update: bool = True) -> None:
        html = f'<progress max="1" value="{share:.3f}"></progress> {escape(label)}'
        publish({"text/html": html, "text/plain": f"{share:.0%} {label}"}, transient=name, update=update)

    show("starting", 0.0, update=False)
    yield show
