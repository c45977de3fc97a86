from playwright.sync_api import expect

from browser.driver import HEADINGS


def test_the_paths_grow_without_the_server(tab, server):
    sent = []
    tab.page.on("websocket", lambda socket: socket.on("framesent", lambda data: sent.append(data)))
    tab.open(f"{server}/constructions", HEADINGS["constructions"])
    chart = tab.control("chart-growth")
    whole, so_far = (tab.lines("growth").nth(k).locator(".js-line") for k in (0, 1))
    rail = chart.locator(".slider-rail-touch-rect")
    expect(chart).to_contain_text("Normals used: 4")
    assert so_far.get_attribute("d") != whole.get_attribute("d")

    before = len(sent)
    rail.click(position={"x": rail.bounding_box()["width"] - 2, "y": 5}, force=True)
    expect(chart).to_contain_text("Normals used: 32")
    expect(so_far).to_have_attribute("d", whole.get_attribute("d"))
    assert len(sent) == before > 0

    # Leaving the tab checks that the interrupted animation logged no script error.
    play, pause = chart.locator(".updatemenu-button").all()
    play.click()
    expect(chart).not_to_contain_text("Normals used: 32")
    pause.click()
    expect(so_far).not_to_have_attribute("d", whole.get_attribute("d"))
