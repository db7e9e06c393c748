"""The manual's commands, code and links work, and its generated pages are current."""

import gzip
import re
import runpy
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from typer.testing import CliRunner

import shorelink
from shorelink.cli.main import app
from shorelink.flows.examples import write_example

DOCS = Path(__file__).parents[2] / "docs"
PAGES = {page.relative_to(DOCS).as_posix(): page for page in sorted(DOCS.rglob("*.md"))}


def blocks(page, languages="sh|python|sql"):
    return re.findall(rf"^```({languages})\n(.*?)^```", page.read_text(encoding="utf-8"), re.S | re.M)


def command(*arguments):
    """In this process, which saves seconds of start-up."""
    done = CliRunner().invoke(app, arguments, catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def shell(line):
    """Runs the line, and returns what Shorelink printed."""
    program, *arguments = shlex.split(line, comments=True)
    if program != "shorelink":
        subprocess.run(line, shell=True, check=True)
        return ""
    if ">" in arguments:
        Path(arguments[-1]).write_text(command(*arguments[:-2]))
        return ""
    printed = command(*arguments)
    assert printed.strip()
    return printed


def assert_shown(shown, printed):
    """Each line that a page shows was printed, in that order. Ids may differ, and numbers by 1%."""
    number = r"-?\d[\d,]*(?:\.\d+)?"

    def parts(line):
        line = re.sub(r"\b[0-9a-f]{12}\b", "ID", line)
        numbers = [float(text.replace(",", "")) for text in re.findall(number, line)]
        return re.sub(number, "#", line).split(), numbers

    remaining = map(parts, printed.splitlines())
    for line in shown.splitlines():
        words, numbers = parts(line)
        if words not in ([], ["..."]):
            found = (words, pytest.approx(numbers, rel=0.01)) in remaining
            assert found, f"The page shows\n{line}\nbut the commands printed\n{printed}"


def follow(page):
    names, printed = {}, ""
    for language, code in blocks(page, "sh|python|sql|output"):
        if language == "python":
            exec(code, names)
        elif language == "sql":
            printed = command("sql", code)
        elif language == "sh":
            printed = "".join(shell(line) for line in code.splitlines())
        else:
            assert_shown(code, printed)


@pytest.fixture(scope="module")
def assessed_example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    study = write_example(folder)[0]
    quicker = study.read_text().replace("years = 3", "years = 1")
    quicker = quicker.replace("\n[resource]\n", "\n[resource]\nstep_minutes = 180\n")
    study.write_text(quicker.replace("[reliability]", "[reliability]\nlives = 2000"))
    shorelink.run(study, warehouse=folder / "shorelink.duckdb", engine="local")
    return folder


# The plugin guide's code is a package, which tests/plugins/test_guide.py runs.
@pytest.mark.parametrize(
    "name", [n for n in PAGES if blocks(PAGES[n]) and n not in ("tutorial.md", "plugins.md")]
)
def test_a_page_runs_beside_the_example(name, assessed_example, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(assessed_example, tmp_path / "site"))
    if name == "decisions.md":  # It assesses over a hundred designs, and shows no output.
        study = Path("study.toml")
        study.write_text(study.read_text().replace("count = 40", "count = 12"))
    follow(PAGES[name])


def test_the_readme_runs_and_shows_what_it_prints(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    follow(DOCS.parent / "README.md")


def test_the_tutorial_runs_and_shows_what_it_says(shared, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    record = (shared / "data/ndbc_stdmet/46026h2005.txt").read_bytes()
    Path("46026h2005.txt.gz").write_bytes(gzip.compress(record))
    Path("farm.toml").write_text(blocks(PAGES["tutorial.md"], "toml")[0][1])
    follow(PAGES["tutorial.md"])
    query = "FROM summary JOIN runs USING (run_id, study) WHERE sweep_id IS NULL ORDER BY started"
    usual, best = shorelink.Warehouse().query(query).to_dicts()
    assert usual["max_conductor_c"] < 60
    assert best["within_limits"] and best["npv"] > usual["npv"]


@pytest.mark.parametrize("page", [*PAGES.values(), DOCS.parent / "README.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_generated_pages_are_current():
    for name, text in runpy.run_path(str(DOCS / "generate.py"))["PAGES"].items():
        assert PAGES[name].read_text(encoding="utf-8") == text(), "run `make docs`"


def test_every_exported_name_is_in_the_manual():
    manual = PAGES["python.md"].read_text(encoding="utf-8")
    for name in dir(shorelink):
        assert getattr(shorelink, name) and re.search(rf"`(shorelink\.)?{name}`", manual)
