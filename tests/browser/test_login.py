"""A login lasts beside another server, and explains itself inside a frame."""

import pytest
from playwright.sync_api import expect

from fracviz import Scenario
from tests.support.server import Server, static_host

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def guarded(private_disk_cache):
    with Server("--passphrase", "jumps") as server:
        yield server


def test_two_servers_on_one_computer_keep_their_own_logins(guarded, visit):
    screen = visit(guarded.url + "?level=1&chart=cost", wait=False)
    expect(screen("#no-cookie")).to_be_hidden()
    screen.log_in("jumps")
    screen.shows(Scenario(level=1))
    with Server("--passphrase", "other") as other:
        screen.page.goto(other.url + "?level=2&chart=cost")
        screen.log_in("other")
        screen.shows(Scenario(level=2))
        screen.page.goto(other.url.replace("/app", "/logout"))
    screen.page.goto(guarded.url + "?level=3&chart=cost")
    expect(screen("#passphrase")).to_have_count(0, timeout=1000)
    screen.shows(Scenario(level=3))


def test_a_frame_on_another_site_explains_and_offers_a_new_tab(guarded, visit, tmp_path):
    frame = f'<iframe src="{guarded.url}?level=1&chart=cost" width=900 height=600></iframe>'
    (tmp_path / "course.html").write_text(f'<link rel="icon" href="data:,">{frame}')
    with static_host(tmp_path) as host:
        screen = visit(host.replace("127.0.0.1", "localhost") + "/course.html", wait=False)
        inner = screen.page.frame_locator("iframe")
        expect(inner.get_by_role("alert")).to_contain_text("inside another site's page", timeout=10_000)
        with screen.page.expect_popup() as opened:
            inner.get_by_role("link", name="Open fracviz in a new tab").click()
        opened.value.locator("#passphrase").fill("jumps")
        opened.value.keyboard.press("Enter")
        expect(opened.value.get_by_role("textbox", name="Mesh level", exact=True)).to_have_value("1")

        # A frame on the same site can log in, and needs no explanation.
        screen.page.context.clear_cookies()
        screen.page.goto(host + "/course.html")
        expect(inner.locator("#passphrase")).to_be_visible()
        expect(inner.get_by_role("alert")).to_have_count(0)
