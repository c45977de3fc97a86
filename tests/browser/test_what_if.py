from playwright.sync_api import expect

from browser.driver import HEADINGS


def test_a_pinned_scenario_survives_a_reload(tab, server):
    tab.open(f"{server}/what_if?option=european", HEADINGS["what_if"])
    tab.press("pin")
    expect(tab.page.get_by_text("This scenario is pinned")).to_be_visible()
    tab.type("strike", "110")
    expect(tab.page.get_by_text("The price falls by")).to_contain_text("4.1")
    tab.shows(HEADINGS["what_if"])
    tab.open(tab.page.url, HEADINGS["what_if"])
    expect(tab.page.get_by_text("The price falls by")).to_contain_text("4.1")
