"""Workbooks as Excel lays them out, with its shared texts and the stored values of its formulas."""
import zipfile
from xml.sax.saxutils import escape, quoteattr

OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


class Raw(str):
    """A cell's attributes and content, such as '><f>A1</f><v>2</v>'."""


def relations(targets):
    return "<Relationships>" + "".join(f'<Relationship Id="r{i}" Type="{OFFICE}/{kind}" Target="{target}"/>'
                                       for i, (kind, target) in enumerate(targets)) + "</Relationships>"


class Hidden(list):
    """A row that the user has hidden."""


def write_workbook(path, sheets, formats=(), computed=True):
    """`sheets` gives the rows of each by its name. Style 1 is a date, and the next ones have these number formats."""
    texts = []

    def cell(value):
        if isinstance(value, Raw):
            return value
        if isinstance(value, str):
            texts.append(value)
            return f' t="s"><v>{len(texts) - 1}</v>'
        return f"><v>{value!r}</v>"

    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as book:
        for i, rows in enumerate(sheets.values()):
            book.writestr(f"xl/worksheets/{i}.xml", "<worksheet><sheetData>" + "".join(
                f'<row r="{r}" hidden="{isinstance(row, Hidden):d}">'
                + "".join(f'<c r="{chr(65 + c)}{r}"{cell(value)}</c>'
                          for c, value in enumerate(row) if value is not None) + "</row>"
                for r, row in enumerate(rows, 1)) + "</sheetData></worksheet>")
        book.writestr("xl/sharedStrings.xml", "<sst>" + "".join(
            f"<si><r><t>{escape(text[:1])}</t></r><r><t>{escape(text[1:])}</t></r></si>" for text in texts) + "</sst>")
        own = dict(enumerate(formats, 164))
        book.writestr("xl/styles.xml", "<styleSheet><numFmts>" + "".join(
            f'<numFmt numFmtId="{number}" formatCode={quoteattr(code)}/>' for number, code in own.items())
            + "</numFmts><cellXfs>" + "".join(f'<xf numFmtId="{number}"/>' for number in [0, 14, *own])
            + "</cellXfs></styleSheet>")
        book.writestr("xl/workbook.xml", f'<workbook xmlns:r="{OFFICE}"><sheets>' + "".join(
            f'<sheet name={quoteattr(name)} r:id="r{i}"/>' for i, name in enumerate(sheets))
            + f'</sheets><calcPr fullCalcOnLoad="{not computed:d}"/></workbook>')
        book.writestr("xl/_rels/workbook.xml.rels", relations(
            [("worksheet", f"worksheets/{i}.xml") for i in range(len(sheets))]
            + [("sharedStrings", "sharedStrings.xml"), ("styles", "/xl/styles.xml")]))
        book.writestr("_rels/.rels", relations([("officeDocument", "xl/workbook.xml")]))
