from playwright.sync_api import expect

from browser.driver import HEADINGS


def test_a_student_walks_through_points_regression_and_levels(tab, server):
    tab.open(f"{server}/points?point_count=64", HEADINGS["points"])
    expect(tab.lines("discrepancy").first).to_be_attached()
    tab.type("coordinate_y", "24")
    expect(tab.control("chart-after")).to_contain_text("oordinate 24")
    tab.shows(HEADINGS["points"])

    tab.follow("Regression", HEADINGS["regression"])
    expect(tab.metric("X₁ explains, after")).to_contain_text("99.")
    tab.page.get_by_role("button", name="A perfect curve").filter(visible=True).click()
    expect(tab.metric("X₁ explains, after")).to_have_text("100.00%")
    expect(tab.lines("reflection").first).to_be_attached()
    tab.shows(HEADINGS["regression"])

    tab.follow("Levels", HEADINGS["levels"])
    expect(tab.metric("Time steps")).to_have_text("Exact")
    tab.choose("scheme", "Milstein")
    expect(tab.metric("Time steps")).to_have_text("Milstein")
    expect(tab.lines("paths")).to_have_count(3)
    expect(tab.control("chart-mean").locator(".legendtext")).to_have_count(3)
    tab.shows(HEADINGS["levels"])
