"""The Word document's styles and page, applied to what either engine wrote."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import docx
from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_TAB_ALIGNMENT, WD_TAB_LEADER
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from docx.oxml.xmlchemy import BaseOxmlElement
from docx.shared import Inches, Pt, RGBColor
from docx.styles.style import ParagraphStyle

_INK = "14385C"
_QUIET = "4D5760"
_GREEN = "17663F"
_RED = "B3400A"
_BLACK = "000000"
_SANS = "Calibri"
_SERIF = "Cambria"
_ENTRIES_ON_A_PAGE = 46
_TALLEST_PICTURE = Inches(8)  # Leaves room on the page for a caption.


class _Look(NamedTuple):
    font: str
    size: float
    before: float
    after: float
    colour: str = _BLACK
    bold: bool = False
    keep_with_next: bool = False


_STYLES = {
    "Normal": _Look(_SERIF, 11, 0, 6),
    "Body Text": _Look(_SERIF, 11, 6, 6),
    "Title": _Look(_SANS, 28, 80, 14, _INK, bold=True),
    "Subtitle": _Look(_SANS, 15, 0, 30, _QUIET),
    "Author": _Look(_SANS, 12, 0, 14, _QUIET),
    "Notice": _Look(_SANS, 10.5, 6, 6),
    "Warning": _Look(_SANS, 10.5, 6, 6),
    "Tip": _Look(_SANS, 10.5, 6, 6),
    "Notice Title": _Look(_SANS, 10.5, 12, 0, _INK, True, True),
    "Tip Title": _Look(_SANS, 10.5, 12, 0, _GREEN, True, True),
    "Warning Title": _Look(_SANS, 10.5, 12, 0, _RED, True, True),
    "Tab Title": _Look(_SANS, 11, 12, 4, _QUIET, True, True),
    "Heading 1": _Look(_SANS, 17, 22, 8, _INK, True, True),
    "Heading 2": _Look(_SANS, 13, 16, 6, _INK, True, True),
    "Heading 3": _Look(_SANS, 11, 12, 4, _INK, True, True),
    "Heading 4": _Look(_SANS, 11, 10, 2, _QUIET, True, True),
    "TOC Heading": _Look(_SANS, 17, 0, 8, _INK, True, True),
    "toc 1": _Look(_SANS, 10, 4, 0, bold=True),
    "toc 2": _Look(_SANS, 10, 0, 0),
    "Table Caption": _Look(_SANS, 10, 12, 4, keep_with_next=True),
    "Image Caption": _Look(_SANS, 10, 2, 12),
    "Captioned Figure": _Look(_SANS, 10, 10, 0, keep_with_next=True),
    "Figure": _Look(_SANS, 10, 10, 10),
    "Panel Caption": _Look(_SANS, 9, 2, 4, keep_with_next=True),
    "Table Text": _Look(_SANS, 9, 1, 1),
    "Table Text Small": _Look(_SANS, 8, 1, 1),
    "Table Notes": _Look(_SANS, 8.5, 3, 8, _QUIET),
    "Table End": _Look(_SANS, 2, 0, 4),
    "Footnote Text": _Look(_SERIF, 9, 0, 3),
    "Running Text": _Look(_SANS, 8.5, 0, 0, _QUIET),
}


def _element(tag: str, attributes: str = "", inside: str = "") -> BaseOxmlElement:
    return parse_xml(f"<w:{tag} {nsdecls('w')} {attributes}>{inside}</w:{tag}>")


def _box(style: ParagraphStyle, edge: str, fill: str) -> None:
    """A tint, with a bar at its left."""
    sides = {"top": (4, fill), "left": (24, edge), "bottom": (4, fill), "right": (4, fill)}
    borders = "".join(
        f'<w:{side} w:val="single" w:sz="{size}" w:space="7" w:color="{colour}"/>'
        for side, (size, colour) in sides.items()
    )
    spacing = style.element.pPr.spacing  # Word insists on the order of a paragraph's properties.
    spacing.addprevious(_element("pBdr", inside=borders))
    spacing.addprevious(_element("shd", f'w:val="clear" w:color="auto" w:fill="{fill}"'))
    style.paragraph_format.left_indent = style.paragraph_format.right_indent = Pt(10)


def _set_styles(document: Document) -> None:
    known = {style.name.lower(): style for style in document.styles}
    for name, look in _STYLES.items():
        style = known.get(name.lower()) or document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        known[name.lower()] = style
        for given in style.element.xpath("w:rPr/w:rFonts | w:rPr/w:spacing | w:pPr/w:contextualSpacing"):
            given.getparent().remove(given)
        font = style.font
        paragraph = style.paragraph_format
        font.name = look.font
        font.size = Pt(look.size)
        font.bold = look.bold
        font.italic = False
        font.color.rgb = RGBColor.from_string(look.colour)
        paragraph.space_before, paragraph.space_after = Pt(look.before), Pt(look.after)
        paragraph.keep_with_next = look.keep_with_next
        paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT
        paragraph.widow_control = True
    for name in ("captioned figure", "figure", "panel caption"):
        known[name].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER
    if "verbatim char" in known:
        known["verbatim char"].font.size = Pt(9)
    for name in ("table caption", "image caption", "table notes"):
        known[name].paragraph_format.keep_together = True
    known["toc heading"].paragraph_format.page_break_before = True
    known["toc 2"].paragraph_format.left_indent = Inches(0.25)
    for level in ("toc 1", "toc 2"):
        known[level].paragraph_format.tab_stops.add_tab_stop(Inches(6.5), WD_TAB_ALIGNMENT.RIGHT, WD_TAB_LEADER.DOTS)
    for name, edge, fill in [("notice", _INK, "EEF3F8"), ("tip", _GREEN, "EBF5EF"), ("warning", _RED, "FDEEE6")]:
        _box(known[name], edge, fill)
        _box(known[f"{name} title"], edge, fill)
    known["bibliography"].paragraph_format.left_indent = Inches(0.3)
    known["bibliography"].paragraph_format.first_line_indent = Inches(-0.3)
    known["hyperlink"].font.color.rgb = RGBColor.from_string("0B5394")


def _set_page(document: Document, head: str, foot: str) -> None:
    section = document.sections[0]
    section.page_width, section.page_height = Inches(8.5), Inches(11)
    section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Inches(1)
    section.header_distance = section.footer_distance = Inches(0.5)
    section.gutter = Inches(0)
    section.different_first_page_header_footer = True
    for part, words in [(section.header, head), (section.footer, f"{foot}\t")]:
        paragraph = part.paragraphs[0]
        paragraph.text = words
        paragraph.style = document.styles["Running Text"]
    paragraph.paragraph_format.tab_stops.add_tab_stop(Inches(6.5), WD_TAB_ALIGNMENT.RIGHT)
    paragraph._p.append(_element("fldSimple", 'w:instr="PAGE"', "<w:r><w:t>2</w:t></w:r>"))


def _end_contents(document: Document) -> None:
    """The text starts on a new page, unless the contents have already run over onto one."""
    entries = document.element.body.xpath("w:p[w:pPr/w:pStyle[starts-with(@w:val, 'toc')]]")
    if 0 < len(entries) <= _ENTRIES_ON_A_PAGE:
        for first in entries[-1].xpath("following-sibling::w:p[1]"):
            first.get_or_add_pPr().pageBreakBefore_val = True


def _fit_pictures(document: Document) -> None:
    for picture in document.inline_shapes:
        if picture.height > _TALLEST_PICTURE:
            picture.width = picture.width * _TALLEST_PICTURE // picture.height
            picture.height = _TALLEST_PICTURE


def _keep_equations_with_their_sentences(document: Document) -> None:
    for before in document.element.body.xpath("w:p[m:oMathPara]/preceding-sibling::*[1][self::w:p]"):
        before.get_or_add_pPr().keepNext_val = True


def _conform(document: Document) -> None:
    """Mend what the engines write against the schema, and keep Word out of its compatibility mode."""
    for upright in document.element.xpath("//m:rPr[m:nor]/m:sty"):
        upright.getparent().remove(upright)
    for wrap in document.styles.element.xpath("w:style/w:pPr/w:wordWrap[following-sibling::w:shd]"):
        wrap.addprevious(wrap.getparent().find(qn("w:shd")))
    mode = '<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
    for following in document.settings.element.xpath("self::*[not(w:compat)]/w:rsids"):
        following.addprevious(_element("compat", inside=mode))


def finish(path: Path, head: str, foot: str) -> None:
    document = docx.Document(str(path))
    _set_styles(document)
    _set_page(document, head, foot)
    _end_contents(document)
    _fit_pictures(document)
    _keep_equations_with_their_sentences(document)
    _conform(document)
    document.save(str(path))
