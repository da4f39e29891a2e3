"""Small workbooks, written by hand so that the tests need no library for it."""

import io
import zipfile
from xml.sax.saxutils import escape

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006/relationships"


def sheet_xml(rows, merged=(), hidden_rows=(), hidden_columns=()):
    """A tuple is a formula and its saved value. Hidden rows and columns count from 1."""

    def cell(place, value):
        if isinstance(value, tuple):
            return f'<c r="{place}"><f>{value[0]}</f><v>{value[1]}</v></c>'
        if isinstance(value, str):
            return f'<c r="{place}" t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        return f'<c r="{place}"><v>{value}</v></c>'

    body = "".join(
        f'<row r="{line}"'
        + ' hidden="1"' * (line in hidden_rows)
        + ">"
        + "".join(cell(f"{chr(65 + c)}{line}", v) for c, v in enumerate(row) if v != "")
        + "</row>"
        for line, row in enumerate(rows, start=1)
    )
    columns = "".join(f'<col min="{n}" max="{n}" hidden="1"/>' for n in hidden_columns)
    merges = "".join(f'<mergeCell ref="{cells}"/>' for cells in merged)
    return (
        f'<worksheet xmlns="{_MAIN}">{columns and f"<cols>{columns}</cols>"}<sheetData>{body}'
        f"</sheetData>{merges and f'<mergeCells>{merges}</mergeCells>'}</worksheet>"
    )


def xlsx(sheets, hidden=(), is_stale=False):
    """A workbook's bytes, from each sheet's rows or XML by its name."""
    entries = relations = ""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for n, (name, rows) in enumerate(sheets.items(), start=1):
            state = "hidden" if name in hidden else "visible"
            entries += f'<sheet name="{name}" sheetId="{n}" state="{state}" r:id="r{n}"/>'
            target = f'Type="{_RELATIONS}/worksheet" Target="worksheets/{n}.xml"'
            relations += f'<Relationship Id="r{n}" {target}/>'
            xml = rows if isinstance(rows, str) else sheet_xml(rows)
            archive.writestr(f"xl/worksheets/{n}.xml", xml)
        book = f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}"><sheets>{entries}</sheets>'
        book += '<calcPr fullCalcOnLoad="1"/>' * is_stale
        archive.writestr("xl/workbook.xml", f"{book}</workbook>")
        root = f'<Relationship Id="r" Type="{_RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
        for name, listed in {"_rels/": root, "xl/_rels/workbook.xml": relations}.items():
            xml = f'<Relationships xmlns="{_PACKAGE}">{listed}</Relationships>'
            archive.writestr(f"{name}.rels", xml)
    return content.getvalue()


def ods(sheets):
    """From each sheet's rows. A row or a cell may be its own XML."""

    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("<"):
            return value
        text = f"<text:p>{escape(value)}</text:p>"
        return f'<table:table-cell office:value-type="string">{text}</table:table-cell>'

    def row(cells):
        if isinstance(cells, str):
            return cells
        return f"<table:table-row>{''.join(map(cell, cells))}</table:table-row>"

    tables = "".join(
        f'<table:table table:name="{name}">{"".join(map(row, rows))}</table:table>'
        for name, rows in sheets.items()
    )
    spaces = "".join(
        f' xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml", f"<office:document-content{spaces}>{body}</office:document-content>"
        )
    return content.getvalue()
