import io
import zipfile

import openpyxl

from mlqmc.scenarios import read_sheet


def test_a_sheets_merges_and_comments_are_found_wherever_its_part_is_stored():
    book, saved, moved = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    page = book.create_sheet("Puts & calls")
    page.append(["option", "spot", "strike", "rate", "vol", "maturity", "dividend"])
    page.append(["european", 100, 100, 0.04, 0.3, 1, 0.02])
    page.append(["european", 100, 110, 0.04, 0.3, 1])
    page.merge_cells("G2:G3")
    page["F2"].comment = openpyxl.comments.Comment("years", "")
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(moved, "w") as target:
        for name in source.namelist():
            data = source.read(name).replace(b"/xl/worksheets/sheet2", b"worksheets/trades")
            target.writestr(name.replace("sheet2", "trades"), data)
    sheet = read_sheet(moved.getvalue())
    assert [row.cells[6] for row in sheet.rows] == ["0.02", "0.02"]
    assert any("Comments" in note for note in sheet.notes)
