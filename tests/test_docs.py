"""The manual's examples run, in a demo folder, and print what the manual shows."""

import inspect
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
import typer

from backoffice import Books
from backoffice.cli import app
from backoffice.demo import build_demo
from tests.clerk import posledger

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def names(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return build_demo(tmp_path_factory.mktemp("demo"))


@pytest.fixture
def folder(demo, tmp_path):
    return shutil.copytree(demo.folder, tmp_path / "demo")


def shows(shown, printed):
    """In the manual, ... stands for any text. As a line of its own, for any number of lines."""
    pattern = "".join(
        r"(?:.*\n)*?" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
        for line in shown.splitlines()
    )
    return re.fullmatch(pattern, printed)


@names([page for page in PAGES if blocks(page, "console")])
def test_a_session_at_the_terminal(page, folder):
    environment = {**os.environ, "COLUMNS": "120", "PYTHONPATH": os.fspath(ROOT)}
    for example in re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.MULTILINE)[1:]:
        line, _, shown = example.partition("\n")
        program, *arguments = shlex.split(line, comments=True)
        if program == "export":
            environment.update(argument.split("=") for argument in arguments)
            continue
        assert program == "posledger"
        done = posledger(*arguments, cwd=folder, env=environment)
        assert done.returncode in ((0, 1) if "reconcil" in arguments[0] else (0,)), done.stderr
        assert not shown or shows(shown, done.stdout), f"$ {line}\n{done.stdout}"


def test_the_python_examples(folder, monkeypatch):
    monkeypatch.chdir(folder)
    examples = blocks(ROOT / "docs/python-api.md", "python")
    assert examples
    for example in examples:
        exec(example, {})


@names(PAGES)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text()
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_command_and_method_is_in_the_manual():
    commands = (ROOT / "docs/commands.md").read_text()
    listed = typer.main.get_command(app).commands
    assert [name for name in listed if not re.search(f"`{name}[ `]", commands)] == []
    api = (ROOT / "docs/python-api.md").read_text()
    methods = [name for name, _ in inspect.getmembers(Books) if not name.startswith("_")]
    assert [name for name in methods if not re.search(f"`{name}[(`]", api)] == []
