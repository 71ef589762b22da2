"""The built manual in a browser. `make docs` runs this, once it has built the pages."""

import pytest

from docs.site.tutorial import PAGES
from tests.helpers import ROOT

pytestmark = pytest.mark.manual

#: How many pixels of a block are hidden, and how many of its lines run over into a second.
FIT = """block => {
  const style = getComputedStyle(block), padding = 2 * parseFloat(style.paddingTop);
  const rows = Math.round((block.clientHeight - padding) / parseFloat(style.lineHeight));
  const beyond = Math.max(0, block.getBoundingClientRect().right - innerWidth);
  const lines = block.textContent.trimEnd().split("\\n").length;
  return [block.scrollWidth - block.clientWidth + beyond, rows - lines];
}"""


@pytest.mark.parametrize("name", PAGES)
def test_what_a_page_prints_is_whole_on_a_laptop(browser, name):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.goto((ROOT / f"build/site/{name}.html").as_uri())
    blocks = page.locator(".highlight-text pre").all()
    assert name != "docs/tutorial" or any("kept error" in own.inner_text() for own in blocks)
    for block in blocks:
        hidden, broken = block.evaluate(FIT)
        assert hidden == 0
        assert broken <= block.inner_text().count("Warning: ") * 2
