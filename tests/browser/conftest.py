import pytest
from playwright.sync_api import sync_playwright

from tests.support.browser import launch
from tests.support.screen import DESKTOP, PHONE, Screen


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield launch(playwright, prefer_shell=True)


@pytest.fixture
def visit(browser):
    """Opens pages. None may log an error or ask anything of another host.

    Pages ask for reduced motion unless `plays`, as an animation takes a core from the server.
    """
    screens = []

    def open_page(url, device=DESKTOP, plays=False, wait=True, **options):
        screens.append(
            Screen(
                browser.new_context(
                    **device, **options, reduced_motion="no-preference" if plays else "reduce"
                ),
                url,
                wait,
            )
        )
        return screens[-1]

    yield open_page
    for screen in screens:
        screen.page.context.close()
    assert [error for screen in screens for error in screen.errors] == []
    assert all(screen.hosts <= {"127.0.0.1", "localhost"} for screen in screens)


@pytest.fixture(params=[DESKTOP, PHONE], ids=["projector", "phone"])
def device(request):
    return request.param
