"""What an author types reaches all three formats, or the build names the cell."""

import io
import re
import zipfile

import pypdf
import pytest
from matplotlib.figure import Figure

from short_chapter import RUN, built, markdown_cells, skate
from stockbook.build.audit import printed_text
from stockbook.build.bibliography import joined_bibliography
from stockbook.build.engines import FORMATS, find_quarto
from stockbook.build.lost_text import lost_text

CONVERTED = r"""# Markup

\textbf{Note.} \textit{Raja \textbf{ficta}} fell by \emph{40% or so}, to 12 \pm 3 t, as <I>R. <b>alia</b></I> did.

It ate 3 × 10<sup>6</sup> t of CO<sub>2</sub> over km\textsuperscript{2}<br>near <a href="https://example.org">here</a>.

Kept $x = 40% + 8899$. Write to <your name here>. <!-- unprinted --> \noindent Fish <5 cm or >9 cm\footnote{Of 1998.}
were left.

\newpage

\begin{equation} C = 0.4321 B \label{a} \end{equation}

\begin{align*}
x &= 7654 \\
y &= 2
\end{align*}"""
EXHIBITS = """See [also @tbl-last, row 2] and @fig-last.

| Area | Boats |
|---|--:|
| West<br>coast | 10<sup>3</sup> |

: Boats by area.

![A first map.](images/map.png){fig-alt="A map." width=20%}

+------+-------+------+
| Zone | Catch        |
|      +-------+------+
|      | early | late |
+======+=======+======+
| Both sides   | 5511 |
+======+=======+======+
| Sum  | 11    | 6622 |
+======+=======+======+

: Catch by zone. {#tbl-last}

![A second map.](images/map.png){#fig-last fig-alt="A map." width=20%}

| Bare | Table |
|---|---|
| no | caption |"""
NAMED = {
    r"As in \citet{ray2020}.": r"\citet{ray2020}",
    "\\begin{tabular}{lr}\nWest & 8765 \\\\\n\\end{tabular}": "West & 8765",
    r"Kept in C:\surveys now.": r"C:\surveys now",
    "About 10<sup>7 fish.": "10<sup>7 fish",
    "<table><tr><td>3344</td></tr></table>": "3344",
    "```{=typst}\nOnly here\n```": "",
}
SOURCES = r"""
@article{ray2020, author={Ray, A.}, year=2020, journal={Fish and Ships},
  title = "The F40% rate of <i>Raja ficta</i> in the Gulf of Alaska, and the {ABC}"}
@incollection{orr2019, author={Orr, B.}, year={2019}, title={\emph{Raja} off Kodiak}, booktitle={Skates of the Pacific}}
@techreport{ito2018, author={Ito, C.}, year={2018}, title={Nets}, type={NOAA Technical Memorandum}, number={7}}
"""


@pytest.fixture(scope="module", params=["bundled", "quarto"])
def chapter(request, tmp_path_factory):
    if request.param == "quarto" and not find_quarto():
        pytest.skip("Quarto is not installed")
    picture = io.BytesIO()
    Figure((1, 1)).savefig(picture, format="png")
    files = {
        "notebooks/skate/01-text.py": markdown_cells(CONVERTED, EXHIBITS, "@ray2020, @orr2019 and @ito2018."),
        "notebooks/skate/02-lost.py": markdown_cells(*NAMED) + "\n# %% [raw]\n# Forgotten.\n",
        "notebooks/skate/references.bib": SOURCES,
        "notebooks/skate/images/map.png": picture.getvalue(),
    }
    project = skate(tmp_path_factory.mktemp("wording"), files)
    return project.report(RUN), built(project, formats=FORMATS, engine=request.param)["warnings"]


def squeezed(text):
    return re.sub(r"[\s\u00ad]", "", text)


def printed(folder, kind):
    path = folder / f"chapter.{kind}"
    if kind == "pdf":
        return squeezed("".join(page.extract_text() for page in pypdf.PdfReader(path).pages))
    footnotes = zipfile.ZipFile(path).read("word/footnotes.xml").decode() if kind == "docx" else ""
    return squeezed(printed_text(path) + re.sub("<[^>]*>", "", footnotes))


@pytest.mark.parametrize("kind", FORMATS)
def test_each_format_has_the_same_words_and_numbers(chapter, kind):
    found = printed(chapter[0], kind)
    expected = [
        *("Note. Raja ficta fell by 40% or so, to 12 ± 3 t, as R. alia did.", "near here.", "<your name here>"),
        *("Fish <5 cm or >9 cm", "Of 1998.", "0.4321", "8899", "7654", "See also Table 2, row 2 and Figure 2."),
        *("Table 1. Boats", "Table 2. Catch", "Figure 1. A first", "Figure 2. A second"),
        *("early late", "Both sides 5511", "Sum 11 6622"),
        *("The F40% rate of Raja ficta in the Gulf of Alaska, and the ABC", "Raja off Kodiak", "Skates of the Pacific"),
        *("NOAA Technical Memorandum 7", *NAMED.values()),
    ]
    assert [words for words in expected if squeezed(words) not in found] == []
    assert not re.search(r"unprinted|newpage|noindent|Table\d:|Table3", found)


def test_powers_and_italics_are_set_as_such(chapter):
    page = (chapter[0] / "chapter.html").read_text(encoding="utf-8")
    assert all(each in page for each in ("10<sup>6</sup>", "km<sup>2</sup>", "<em>Raja <strong>ficta", "10%5E3"))
    word = zipfile.ZipFile(chapter[0] / "chapter.docx").read("word/document.xml").decode()
    assert re.findall(r'"(su[a-z]+script)"\s*/></w:rPr><w:t[^>]*>(\d)', word) == [
        *(("superscript", "6"), ("subscript", "2"), ("superscript", "2"), ("superscript", "3"))
    ]


def test_each_cell_that_a_format_cannot_set_is_named_and_no_other(chapter):
    places = sorted(warning.partition(": ")[0] for warning in chapter[1])
    assert places == [f"notebooks/skate/02-lost.py, cell {at}" for at in range(1, len(NAMED) + 2)], chapter[1]


@pytest.mark.parametrize(
    ("markdown", "cause"),
    [
        ("The rate $\beta$ and \textit{Raja}.", r"start of \beta"),
        (r"About 5\,t.", "prints a comma"),
        (r"Where \(F = M\).", "between $ signs"),
        ("| a | b |\n|---|--:|\n| 1 | 2 | 345 |", '"345" is not printed'),
        ("| a |\n|---|\n| 1 |\n\n: Table 3. Catch.", 'starts with "Table 3"'),
        ("| a | b |\n|---|---|\n| $|x|\\,y$ | `a|b` \\| \\\\, |\n\n1 | 2 | 3\n\n\tindented", None),
    ],
)
def test_slips_that_pandoc_would_pass_over(markdown, cause):
    found = list(lost_text(markdown))
    assert cause in found[0] if cause else found == []


def test_a_key_may_repeat_only_for_the_same_work():
    same = "@ARTICLE{ray2020,\n Title={{T}he Diet}, author = {A. Ray}, year = 2020, note={x}}"
    first = "@string{j = {Fish}}\n@article{ray2020, author={Ray, A.}, title={The diet}, year={2020}, journal=j}"
    assert joined_bibliography({"a.bib": first, "b.bib": same})[1] == []
    (warning,) = joined_bibliography({"a.bib": first, "b.bib": same.replace("Diet", "Growth")})[1]
    assert warning.startswith('b.bib, line 1: the key "ray2020" also names a different work, in a.bib, line 2.')
