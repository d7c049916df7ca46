import re
import shutil

import pytest

PAGES = ["README.md", "docs/recipes.md", "docs/python.md"]


def blocks(page):
    return re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", PAGES)
def test_the_documented_python_runs(page, repository, tmp_path, monkeypatch, capsys):
    """A page's blocks continue one another. A comment after a print quotes it, with … for any part of a line."""
    shutil.copytree(repository / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    assert blocks(repository / page)
    for block in blocks(repository / page):
        exec(block, names)
        output = capsys.readouterr().out
        assert output
        for quotation in re.findall(r"^print.*  # (.*)$", block, re.MULTILINE):
            assert re.search(re.escape(quotation).replace("…", ".*"), output), output


def test_no_other_page_has_python(repository):
    others = set(repository.glob("docs/*.md")) - {repository / page for page in PAGES}
    assert others
    assert [page for page in others if blocks(page)] == []
