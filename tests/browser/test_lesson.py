import re

from playwright.sync_api import expect

from browser.driver import HEADINGS
from mlqmc.ui.tour.steps import STEPS


def answer(tab, number):
    step = STEPS[number - 1]
    expect(tab.control("tour")).to_contain_text(step.question)
    tab.shows(HEADINGS[step.page])
    tab.press("tour-choice-1")
    expect(tab.control("tour")).to_contain_text(re.compile("Right:|In fact:"))
    tab.shows(HEADINGS[step.page])
    expect(tab.page).to_have_url(re.compile(f"tour={number}&tour_answer=true"))


def test_a_student_takes_the_whole_tour(tab, server):
    tab.open(server, HEADINGS["price"])
    tab.press("tour-start")
    for number in range(1, len(STEPS)):
        answer(tab, number)
        tab.press("tour-next")
    answer(tab, len(STEPS))


def test_back_from_the_menu_returns_to_the_last_step_which_ends_the_tour(tab, server):
    last, page = len(STEPS), STEPS[-1].page
    tab.open(f"{server}/{page}?tour={last}", HEADINGS[page])
    tab.follow("Points", HEADINGS["points"])
    expect(tab.page).to_have_url(re.compile(rf"points\?.*tour={last}"))
    tab.page.go_back()
    answer(tab, last)
    tab.press("tour-end")
    expect(tab.control("tour")).to_have_count(0)


def test_a_control_in_a_fragment_reaches_the_address_and_the_python(tab, server):
    page = tab.page
    tab.open(f"{server}/points?point_count=64", HEADINGS["points"])
    page.get_by_role("tab", name="Randomising").click()
    expect(tab.lines("after")).to_have_count(1)
    tab.shows(HEADINGS["points"])
    for value in ("24", "31"):
        tab.type("coordinate_y", value)
        expect(tab.control("chart-after")).to_contain_text(f"oordinate {value}")
        tab.shows(HEADINGS["points"])
    expect(page).to_have_url(re.compile("coordinate_y=31.*view=randomising"))
    page.get_by_role("button", name="Show the Python").filter(visible=True).click()
    expect(page.get_by_test_id("stPopoverBody")).to_contain_text("(1, 31)")
    expect(page.get_by_test_id("stPopoverBody")).not_to_contain_text("(1, 24)")
