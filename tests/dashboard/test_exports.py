"""Every file that a page asks for arrives."""

import asyncio

from fracviz import Scenario
from fracviz.forms.scenario_file import loads
from tests.support.client import Visitor


def test_exports_in_quick_succession_all_arrive_once(server):
    async def visit():
        page = await Visitor.open(server.url + "?level=1&chart=cost")
        await page.until(lambda: page.parameters)
        for suffix in (".png", ".png", ".npz", ".json"):
            page.send("export", suffix=suffix, look={})
        page.set("s_slider", 0.5)
        await page.until(lambda: page.parameters["Order s"] == "0.5")
        page.send("export", suffix=".json", look={})
        await page.until(lambda: len(page.downloads) >= 4 and page.idle)
        return page

    page = asyncio.run(visit())
    names = [file["name"] for file in page.downloads]
    assert [name for name in names if name != "fracviz.json"] == ["fracviz.png", "fracviz.npz"]
    scenarios = [loads(file["content"].tobytes(), "") for file in page.downloads if "json" in file["name"]]
    assert (scenarios, page.messages) == ([Scenario(level=1), Scenario(s=0.5, level=1)], [])


def test_an_export_beyond_the_limit_is_refused_with_a_message(server):
    async def visit():
        page = await Visitor.open(server.url + "?level=1&chart=cost")
        await page.until(lambda: page.parameters)
        for t in range(6):
            page.send("export", suffix=".png", look={"t": t / 10})
        await page.until(lambda: len(page.downloads) >= 5 and page.idle)
        return page

    assert "not started, because 5 files" in asyncio.run(visit()).messages[-1]
