import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def commands_of(page):
    blocks = re.findall(r"^```console\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)
    return [step.partition("\n")[::2] for block in blocks for step in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]]


def run(haply, command):
    if not (haply.folder / "examples").exists():
        shutil.copytree(ROOT / "examples", haply.folder / "examples")
        (haply.folder / "build").symlink_to(haply.path.parent)
    environment = {**os.environ, "PATH": f"{haply.path.parent}:{os.environ['PATH']}"}
    return subprocess.run(
        command,
        shell=True,
        cwd=haply.folder,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=120,
    )


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page)], ids=lambda page: page.name)
def test_each_command_prints_what_the_page_shows(haply, page):
    for command, shown in commands_of(page):
        assert run(haply, command).stdout.split() == shown.split(), command


def test_the_man_page_names_each_command_and_its_examples_run(haply):
    page = (ROOT / "docs/haply.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  (\w+)  ", haply.run("--help").stdout.partition("Commands")[2], re.MULTILINE)
    assert len(commands) > 10
    assert [command for command in commands if f".B {command}\n" not in page] == []
    for example in re.findall(r"^haply .*", page.partition(".SH EXAMPLES")[2], re.MULTILINE):
        assert run(haply, example).returncode == 0, example


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
