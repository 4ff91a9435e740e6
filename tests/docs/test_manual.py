"""The manual's examples run and print what it shows, and its links lead somewhere."""

import os
import re
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from fstcomb.syntax.parsers import english_parser

ROOT = Path(__file__).parent.parent.parent
PAGES = sorted(
    str(path.relative_to(ROOT)) for path in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
)
# Installing, benchmarks and clusters have checks of their own.
ELSEWHERE = re.compile(r"\b(pip|conda|dask|ruff|tools/\S+)\b|--scheduler")
PROGRAMS = {"fstcompose": "libfst-tools", "dot": "graphviz", "link-grammar": "link-grammar"}


def examples(page):
    """Yield each example's program and arguments, with the output that the page shows, if any."""
    text = (ROOT / page).read_text("utf-8")
    for language, code in re.findall(r"^```(sh|console|python)\n(.*?)^```", text, re.M | re.S):
        if language == "python":
            shown = "".join(re.findall(r"^print\(.*  # (.*\n)", code, re.M))
            yield [sys.executable, "-c", f"import fstcomb\n{code}"], shown or None
        elif language == "sh":
            script = "\n".join(line for line in code.splitlines() if not ELSEWHERE.search(line))
            yield from [(["bash", "-euo", "pipefail", "-c", script], None)] * bool(script)
        else:
            for command, shown in re.findall(
                r"^\$ ((?:.*[\\|]\n)*.*\n)((?:(?!\$ ).*\n)*)", code, re.M
            ):
                if not ELSEWHERE.search(command):
                    yield ["bash", "-euo", "pipefail", "-c", command], shown


@pytest.mark.parametrize("page", [page for page in PAGES if any(examples(page))])
def test_the_examples_run(page, example_files, needs, tmp_path, request):
    folder = shutil.copytree(example_files, tmp_path / "examples")
    environment = os.environ | {
        "PATH": f"{folder / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "FSTCOMB_CACHE": str(tmp_path / "cache"),
    }
    for command, shown in examples(page):
        if "spacy:" in command[-1]:  # The test extra has this model under another name.
            command[-1] = command[-1].replace("spacy:en_core_web_sm", english_parser().name)
        if "udpipe:zh.udpipe" in command[-1]:
            shutil.copy(request.getfixturevalue("tiny_udpipe"), folder / "zh.udpipe")
        for program, package in PROGRAMS.items():
            if re.search(rf"\b{program}\b", command[-1]):
                needs(program.replace("link-grammar", "link-parser"), package)
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        done = subprocess.run(
            command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, **pipes
        )
        assert done.returncode == 0, f"{command[-1]}\n{done.stdout}"
        if shown is not None:
            pattern = ".*".join(map(re.escape, shown.split("...")))
            assert re.fullmatch(pattern, done.stdout, re.S), f"{command[-1]}\n{done.stdout}"


@pytest.mark.parametrize("page", PAGES)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"^```.*?^```", "", (ROOT / page).read_text("utf-8"), flags=re.M | re.S)
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = (ROOT / page).parent / file if file else ROOT / page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in anchors, f"{file}#{anchor}"
    for script in re.findall(r"\btools/\w+\.(?:py|sh)", (ROOT / page).read_text("utf-8")):
        assert (ROOT / script).exists()


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text("utf-8")
    assert [page for page in PAGES if f"]({page})" not in readme] == ["README.md"]


def test_the_reference_is_that_of_todays_commands():
    tool = runpy.run_path(str(ROOT / "tools" / "cli_reference.py"))
    assert tool["PAGE"].read_text("utf-8") == tool["page"](), "run tools/cli_reference.py"
