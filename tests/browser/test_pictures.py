"""The pictures answer in the browser alone, to a mouse, a keyboard and a finger."""

import pytest
from playwright.sync_api import expect

from browser.driver import HEADINGS

PICTURES = {
    "turn": ("regression", "regression"),
    "fill": ("points", "points"),
    "error-bars": ("price", "?view=error_bars"),
    "budget": ("levels", "levels"),
    "growth": ("constructions", "constructions"),
}
DRAWN = """box => [...box.querySelectorAll('.cartesianlayer .point, .cartesianlayer .js-line')]
    .map(mark => mark.getAttribute('transform') + mark.getAttribute('d')).join()"""


def moves(box, act):
    """Do something to a picture's slider, and wait until the plot has followed it."""
    before = box.evaluate(DRAWN)
    act()
    box.page.wait_for_function(
        f"([box, before]) => ({DRAWN})(box) !== before", arg=[box.element_handle(), before]
    )


@pytest.mark.parametrize("key", PICTURES)
def test_dragging_a_slider_reruns_nothing(tab, server, key):
    (name, address), sent, page = PICTURES[key], [], tab.page
    page.on("websocket", lambda socket: socket.on("framesent", lambda data: sent.append(data)))
    tab.open(f"{server}/{address}", HEADINGS[name])
    box = tab.control(f"chart-{key}")
    expect(box.locator(".cartesianlayer .trace").first).to_be_attached()
    slider, messages = box.get_by_role("slider"), len(sent)
    rail, readout = slider.bounding_box(), box.locator("output").inner_text()
    layers = box.locator(".contourlayer, .heatmaplayer")
    drawn = layers.count()

    def drag():
        page.mouse.move(rail["x"] + 0.7 * rail["width"], rail["y"] + rail["height"] / 2)
        page.mouse.down()
        page.mouse.move(rail["x"] + 0.3 * rail["width"], rail["y"] + rail["height"] / 2, steps=5)

    moves(box, drag)
    expect(box.locator("output")).not_to_have_text(readout)
    page.mouse.up()
    moves(box, lambda: slider.press("End"))
    moves(box, box.get_by_role("button", name="Play").click)
    assert len(sent) == messages > 0
    expect(layers).to_have_count(drawn)


def test_a_picture_works_by_touch_in_the_offline_report(tab, server, offline, tmp_path):
    tab.open(f"{server}/regression", HEADINGS["regression"])
    tab.download("Report").save_as(file := tmp_path / "report.html")
    offline.goto(file.as_uri())
    box = offline.locator("figure")
    expect(box.locator(".contourlayer")).to_have_count(2)
    moves(box, box.get_by_role("slider").tap)
    expect(box.locator(".picture-slider b")).not_to_have_text("0°")
