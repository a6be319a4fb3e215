"""The manual's examples run, and its links lead somewhere."""

import re
from pathlib import Path

import pytest

from dashboard import manual

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.stem)
def test_examples_run(page, tmp_path, monkeypatch, request):
    if "copy_field_set" in page.read_text(encoding="utf-8"):
        request.getfixturevalue("field_data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), names)


def test_the_site_builds_with_no_broken_link_and_asks_no_other_host(tmp_path):
    manual.build(tmp_path, "--strict")
    assert "--surface-velocity" in (tmp_path / "reference.html").read_text(encoding="utf-8")
    assert "depth_bounds" in (tmp_path / "api.html").read_text(encoding="utf-8")
    for page in tmp_path.rglob("*.html"):
        loaded = r"""<(?:script|img|link)[^>]+(?:src|href)=["'](?:https?:)?//"""
        assert not re.search(loaded, page.read_text(encoding="utf-8")), page.name


def test_the_readmes_links_lead_to_files():
    links = re.findall(r"\]\((?!https?:|#)([^)#]+)", PAGES[0].read_text(encoding="utf-8"))
    assert links and [link for link in links if not (ROOT / link).exists()] == []
