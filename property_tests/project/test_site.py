"""The site's build fails where a page would show less than its source says."""

from types import SimpleNamespace

import pytest
from mkdocs.exceptions import PluginError
from tools.docs_site import hooks

PAGE = SimpleNamespace(file=SimpleNamespace(src_uri="lemma.md"))
TABLE = "| Suppose | |\n|---|---|\n| bounded | {} |\n"


@pytest.mark.parametrize("cell", ["$|f| < 1$", "f < 1 | g < 1"])
def test_a_row_that_would_be_cut_short_fails_the_build(cell):
    with pytest.raises(PluginError, match=r"lemma\.md: this row"):
        hooks.on_page_markdown(TABLE.format(cell), PAGE)


@pytest.mark.parametrize("cell", [r"\|f\| < 1", "`f | g`", r"$\lvert f \rvert < 1$"])
def test_a_bar_that_ends_no_cell_is_allowed(cell):
    assert hooks.on_page_markdown(TABLE.format(cell), PAGE) is None


@pytest.mark.parametrize("html", [r"<p>$\frac a b</p>", r'<span class="arithmatex">\(\unknown x\)</span>'])
def test_latex_that_is_not_typeset_fails_the_build(html):
    with pytest.raises(PluginError, match="was not typeset"):
        hooks.on_page_content(html, PAGE)


def test_mathematics_becomes_mathml_and_code_is_left_alone():
    page = hooks.on_page_content(r'<span class="arithmatex">\(\frac{a}{b}\)</span><code>\frac</code>', PAGE)
    assert "<mfrac>" in page and page.endswith(r"<code>\frac</code>")
