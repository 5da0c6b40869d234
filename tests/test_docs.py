"""The docs keep up with the code."""

import re
import shlex
import subprocess
import sys
import tomllib
from dataclasses import fields
from pathlib import Path

import pytest

from streamad.cli import cli
from streamad.settings import Settings

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FOR_DEVELOPERS = [ROOT / "CONTRIBUTING.md", ROOT / "benchmarks" / "README.md"]
ARCHITECTURE = ROOT / "docs" / "architecture.md"
AUTHOR_ID = r"\ba[0-3][0-9a-f][a-z2-7]{13}\b"


def test_the_reference_has_every_command_and_each_settings_default():
    reference = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    assert [name for name in cli.list_commands(None) if f"`{name}" not in reference] == []
    for spec in fields(Settings):
        default = "" if spec.default == "" else f"`{spec.default}`"
        assert f"| `--{spec.name.replace('_', '-')}` | {default} |" in reference


def test_every_link_leads_somewhere():
    for page in PAGES + FOR_DEVELOPERS:
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
                anchors = {
                    re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
                }
                assert anchor in anchors, f"{page.name}: {path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []


@pytest.mark.parametrize("page", [ARCHITECTURE, *FOR_DEVELOPERS], ids=lambda page: page.name)
def test_every_file_that_a_page_names_exists(page):
    paths = re.findall(r"`(\w[\w./-]*(?:/|\.py|\.lua|\.toml))`", page.read_text("utf-8"))
    assert paths
    assert [path for path in paths if not (ROOT / path).exists()] == []


def test_the_architecture_page_has_the_layers_that_are_enforced():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
    enforced = project["tool"]["importlinter"]["contracts"][0]["layers"]
    section = ARCHITECTURE.read_text("utf-8").split("## The layers")[1].split("\n## ")[0]
    shown = re.findall(r"^\| (`.*?) \|", section, re.MULTILINE)
    assert [row.replace("`", "").replace(",", " |") for row in shown] == enforced


@pytest.mark.parametrize("reader", ["file", "curator"])
def test_a_walkthrough_prints_what_it_shows(reader, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    streamad = f'streamad() {{ {shlex.quote(sys.executable)} -m streamad "$@"; }}\n'
    exports, real_ids = "", {}

    def with_real_ids(text):
        return re.sub(AUTHOR_ID, lambda shown: real_ids[shown[0]], text)

    steps = _steps(ROOT / "docs" / f"walkthrough-{reader}.md")
    assert steps
    for command, shown in steps:
        if command.startswith("export "):
            exports += f"{command}\n"
            continue
        done = subprocess.run(
            ["sh", "-c", streamad + exports + with_real_ids(command)],
            cwd=tmp_path,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        assert done.returncode == 0, f"{command}\n{done.stdout}"
        # Ids are random. Each one on the page stands for one real id, and no two for the same.
        pairs = zip(re.findall(AUTHOR_ID, shown), re.findall(AUTHOR_ID, done.stdout), strict=False)
        for on_page, real in pairs:
            real_ids.setdefault(on_page, real)
        assert len(set(real_ids.values())) == len(real_ids), command
        assert _steady(done.stdout) == _steady(with_real_ids(shown)), command


def _steps(page):
    """Each command of a page's console blocks, with the output shown under it."""
    blocks = re.findall(
        r"^```console\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE
    )
    return re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", "".join(blocks), re.MULTILINE)


def _steady(output):
    """The output without its times, and without the scores and effects that a new model changes."""
    return re.sub(r"\d{4}-\d\d-\d\d(T[\d:.]+Z)?| +[+-]\d+\.\d+ .*|\d+\.\d+", "#", output)
