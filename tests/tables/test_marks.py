"""What a workbook or a page shows besides its values: hidden, struck and raised cells, and formulas."""

import io

import openpyxl
import pytest
import xlwt
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from labvalid.metrology import StudyError
from labvalid.tables import ReadOptions, read_table
from tests.tables.workbooks import zipped

# Row 3 and column E are hidden, and D4 is struck through. C5 may get a raised 1.
ROWS = [
    ["Series", "x1", "x2", "x3", "x4"],
    [1, 61, 62, 63, 70],
    [2, 71, 72, 73, 70],
    [3, 62, 63, 69, 70],
    [4, 63, 64, 62, 70],
]
HIDDEN_ROW, HIDDEN_COLUMN, STRUCK, RAISED = 3, 5, (4, 4), (5, 3)


def saved(book):
    book.save(content := io.BytesIO())
    return content.getvalue()


def xlsx(raised):
    sheet = (book := openpyxl.Workbook()).active
    for row in ROWS:
        sheet.append(row)
    sheet.row_dimensions[HIDDEN_ROW].hidden = sheet.column_dimensions["E"].hidden = True
    sheet.cell(*STRUCK).font = openpyxl.styles.Font(strike=True)
    if raised:
        sheet.cell(*RAISED).value = CellRichText("64", TextBlock(InlineFont(vertAlign="superscript"), "1"))
    return saved(book)


def xls(raised):
    sheet = (book := xlwt.Workbook()).add_sheet("Data")
    for row, values in enumerate(ROWS, 1):
        for column, value in enumerate(values, 1):
            if raised and (row, column) == RAISED:
                sheet.write_rich_text(row - 1, column - 1, ["64", ("1", xlwt.easyfont("escapement superscript"))])
            else:
                sheet.write(row - 1, column - 1, value, xlwt.easyxf(f"font: struck_out {(row, column) == STRUCK}"))
    sheet.row(HIDDEN_ROW - 1).hidden = sheet.col(HIDDEN_COLUMN - 1).hidden = True
    return saved(book)


def written(raised, row_tags, cell_tags, mark):
    """The rows as markup. Each pair of templates is for the plain case, then for the hidden or the struck one."""
    return "".join(
        row_tags[row == HIDDEN_ROW].format(
            "".join(
                cell_tags[(row, column) == STRUCK].format(f"{value}{mark * (raised and (row, column) == RAISED)}")
                for column, value in enumerate(values, 1)
            )
        )
        for row, values in enumerate(ROWS, 1)
    )


def ods(raised):
    rows = ("<table:table-row>{}</table:table-row>", '<table:table-row table:visibility="filter">{}</table:table-row>')
    cells = [f'<table:table-cell table:style-name="{name}"><text:p>{{}}</text:p></table:table-cell>' for name in "ab"]
    spaces = (
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text", "style")
    )
    content = f"""<office:document-content {" ".join(spaces)}>
        <style:style style:name="b"><style:text-properties style:text-line-through-style="solid"/></style:style>
        <style:style style:name="c"><style:text-properties style:text-position="super 58%"/></style:style>
        <style:style style:name="d"><style:table-properties table:display="false"/></style:style>
        <table:table table:name="Data"><table:table-column table:number-columns-repeated="4"/>
        <table:table-column table:visibility="collapse"/>
        {written(raised, rows, cells, '<text:span text:style-name="c">1</text:span>')}</table:table>
        <table:table table:name="Hidden" table:style-name="d">{written(False, rows, cells, "")}</table:table>
        </office:document-content>"""
    return zipped({"content.xml": content})


def excel_xml(raised):
    cells = [f'<Cell ss:StyleID="{name}"><Data ss:Type="String">{{}}</Data></Cell>' for name in "ab"]
    rows = written(raised, ("<Row>{}</Row>", '<Row ss:Hidden="1">{}</Row>'), cells, "<Sup>1</Sup>")
    space = "urn:schemas-microsoft-com:office:spreadsheet"
    return f"""<?xml version="1.0"?><Workbook xmlns="{space}" xmlns:ss="{space}">
        <Styles><Style ss:ID="b"><Font ss:StrikeThrough="1"/></Style></Styles><Worksheet ss:Name="Data">
        <Table><Column ss:Index="5" ss:Hidden="1"/>{rows}</Table></Worksheet></Workbook>""".encode()


def html(raised):
    rows = written(raised, ("<tr>{}", '<tr style="display: none">{}'), ("<td>{}", "<td class=b>{}"), "<sup>1</sup>")
    rows = rows.replace("<td>70", '<td style="display:none">70')
    return f"<html><style>.b {{text-decoration: line-through}}</style><body><table>{rows}</table>".encode()


def docx(raised):
    cells = [f"<w:tc><w:p><w:r><w:rPr>{each}</w:rPr><w:t>{{}}</w:t></w:r></w:p></w:tc>" for each in ("", "<w:strike/>")]
    mark = '</w:t></w:r><w:r><w:rPr><w:vertAlign w:val="superscript"/></w:rPr><w:t>1'
    rows = written(raised, ("<w:tr>{}</w:tr>", "<w:tr/>"), cells, mark).replace(
        "</w:rPr><w:t>70", "<w:vanish/></w:rPr><w:t>70"
    )
    space = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
    return zipped(
        {"word/document.xml": f'<w:document xmlns:w="{space}"><w:body><w:tbl>{rows}</w:tbl></w:body></w:document>'}
    )


@pytest.fixture(params=[xlsx, xls, ods, excel_xml, html, docx])
def book(request):
    return request.param


def test_hidden_cells_are_left_out_and_a_struck_result_arrives_excluded(book):
    table = read_table(book(raised=False))
    assert [(group.label, group.values) for group in table.groups] == [
        ("1", ["61", "62", "63"]),
        ("3", ["62", "63"]),
        ("4", ["63", "64", "62"]),
    ]
    assert table.groups[1].excluded_results == [(2, "69", "struck through in the file")]
    said = " ".join(table.notes)
    assert "D4" in said
    assert ("rows 3." in said, "columns E." in said) == (book is not docx, book not in (docx, html))


def test_a_raised_digit_is_no_part_of_the_number(book):
    with pytest.raises(StudyError, match=r"C5.*“64¹”"):
        read_table(book(raised=True))


def test_a_name_written_once_outlives_its_hidden_row():
    sheet = (book := openpyxl.Workbook()).active
    for row in ["Series", "Result"], ["A", 61], [None, 62], [None, 63], ["B", 64], [None, 65], [None, 66]:
        sheet.append(row)
    sheet.row_dimensions[5].hidden = True
    assert [(each.label, each.values) for each in read_table(saved(book)).groups] == [
        ("A", ["61", "62", "63"]),
        ("B", ["65", "66"]),
    ]


def test_a_page_in_cp1251_with_merged_headings_and_results_as_lines_of_one_cell():
    page = """<!DOCTYPE html><meta charset="windows-1251"><h1>Звіт</h1><table>
        <tr><th rowspan=2>Серія<th colspan=2>Результати<th rowspan=2>Середнє<tr><th>1<th>2
        <tr><td>А<td>61,5<td>62&nbsp;<td>61,75<tr><td>Б<td>63<td>62,1<td>62,55</table>"""
    lines = "<table><tr><td>Серія<td>Результат<tr><td>А<td><p>61,5<p>62<tr><td>Б<td>63<br>62,1</table>"
    for content in page.encode("cp1251"), lines.encode("utf-16"):
        assert [(each.label, each.values) for each in read_table(content).groups] == [
            ("А", ["61,5", "62"]),
            ("Б", ["63", "62,1"]),
        ]


def test_central_european_letters_are_told_or_can_be_chosen():
    assert read_table("Lab;Result\nWrocław;1\nPoznań;2".encode("cp1250")).groups[1].label == "Poznań"
    assert read_table("Lab;Result\nPlzeň;1".encode("cp1250"), ReadOptions(encoding="cp1250")).groups[0].label == "Plzeň"
