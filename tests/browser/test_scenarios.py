from playwright.sync_api import expect

from browser.driver import HEADINGS

FILE = "name;option;S0;K;r;sigma;T\n<b>Mine</b>;european;100;100;0,04;30;1\n"


def test_a_visitor_uploads_a_file_mends_a_cell_and_downloads_the_prices(tab, server):
    page = tab.page
    tab.open(f"{server}/scenarios", HEADINGS["scenarios"])
    file = {"name": "book.csv", "mimeType": "text/csv", "buffer": FILE.encode("utf-16")}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_test_id("stAlert")).to_contain_text("row 2, column sigma")
    tab.shows(HEADINGS["scenarios"])

    page.get_by_test_id("stDataFrame").first.scroll_into_view_if_needed()
    page.get_by_test_id("stDataFrame").first.click(position={"x": 150, "y": 52})
    for key in ("End", "Control+ArrowRight", "ArrowLeft", "Enter"):
        page.keyboard.press(key, delay=100)
    editor = page.locator(".gdg-input")
    editor.fill("30%")
    editor.press("Enter")
    expect(tab.control("chart-scenarios")).to_contain_text("<b>Mine</b>")
    tab.shows(HEADINGS["scenarios"])

    # A table's own download would leave a name such as =1+1 a formula.
    for table in page.get_by_test_id("stDataFrame").all():
        table.hover()
        expect(table.get_by_role("button", name="Search")).to_be_visible()
        expect(table.get_by_role("button", name="Download as CSV")).to_have_count(0)

    assert "30%;1;13,7532" in tab.download("Download prices.csv").path().read_text("utf-8-sig")
