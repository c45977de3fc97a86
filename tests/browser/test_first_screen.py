"""What a visitor sees, and can reach, without scrolling."""

import pytest
from playwright.sync_api import expect

from browser.driver import HEADINGS

CONTROLS = "[data-testid=stWidgetLabel], [data-testid=stButtonGroup], .picture-slider"


@pytest.mark.parametrize("name", HEADINGS)
def test_the_heading_the_main_plot_and_a_control_fit(tab, server, name):
    page = tab.page
    tab.open(f"{server}/{name * (name != 'price')}", HEADINGS[name])
    main = page.get_by_test_id("stMain")
    plot = main.locator(".js-plotly-plot:has(.cartesianlayer .trace)").first
    for width in (1366, 1024):
        page.set_viewport_size({"width": width, "height": 768})
        page.wait_for_function(
            "() => [...document.querySelectorAll('.js-plotly-plot .main-svg')]"
            ".every(svg => svg.getBoundingClientRect().right <= innerWidth)"
        )
        for part in (main.get_by_role("heading", level=1), plot):
            expect(part).to_be_in_viewport(ratio=1)
        expect(main.locator(CONTROLS).first).to_be_in_viewport()
        assert main.evaluate("main => [main.scrollTop, main.scrollWidth - main.clientWidth]") == [
            0,
            0,
        ]


def test_the_menu_is_the_first_tab_stop(tab, server):
    tab.open(f"{server}/compare", HEADINGS["compare"])
    expect(tab.menu.first).to_have_attribute("tabindex", "1")
    tab.page.keyboard.press("Tab")
    expect(tab.menu.first).to_be_focused()


def test_a_try_button_brings_the_plot_and_its_sentence_into_view(tab, server):
    tab.page.set_viewport_size({"width": 1366, "height": 768})
    tab.open(f"{server}/levels", HEADINGS["levels"])
    tab.page.get_by_role("button", name="Euler steps").filter(visible=True).click()
    expect(tab.page.get_by_test_id("stAlert")).to_contain_text("Time steps = Euler")
    expect(tab.page.get_by_test_id("stAlert")).to_be_in_viewport(ratio=1)
    expect(tab.control("chart-variances").locator(".js-plotly-plot")).to_be_in_viewport(ratio=1)
