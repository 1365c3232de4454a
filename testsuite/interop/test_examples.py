"""Every example in the README, the manual and --help runs in samples/, and prints what it shows."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import examples
import pytest
from command import ROOT, SPX

BUILD = Path(SPX).parent
ENVIRONMENT = {**os.environ, "PATH": f"{BUILD}:{os.environ['PATH']}", "MAKEFLAGS": ""}
COMMANDS = examples.commands()
SOURCES = {
    "README.md": examples.in_readme(),
    "spx --help": examples.in_help(),
    **{f"spx {command} --help": examples.in_help(command) for command in COMMANDS},
    **{page.name: examples.in_page(page) for page in sorted((ROOT / "man").iterdir())},
}


@pytest.fixture(scope="module")
def made_samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("made") / "samples"
    shutil.copytree(ROOT / "samples", folder)
    subprocess.run(["make", "--always-make"], cwd=folder, env=ENVIRONMENT, check=True)
    return folder


@pytest.fixture
def _among_the_samples(made_samples):
    """The README's examples start at the top of the checkout, so this looks like that too."""
    shutil.copytree(made_samples, ".", dirs_exist_ok=True)
    Path("tmp").mkdir()
    for name, target in {"samples": ".", "build": BUILD, "testsuite": ROOT / "testsuite"}.items():
        Path(name).symlink_to(target)


def remove_new_outputs(example):
    """One example writes a file that another reads, and so the samples may have it already."""
    for step in examples.steps_in(example):
        if not re.search("--(append|upsert|replace|force)", step.command):
            for output in re.findall(r" -o ([\w.-]+)\s", step.command + "\n"):
                Path(output).unlink(missing_ok=True)


def run(command):
    """Gives the status and all that a terminal would show. /tmp is the test's own."""
    private = f"{Path.cwd()}/tmp/"
    command = command.replace("generate buildings 1000000", "generate buildings 10000")  # for speed
    result = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command.replace("/tmp/", private)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        env=ENVIRONMENT,
        timeout=120,
        check=False,
    )
    return result.returncode, result.stdout.decode(errors="replace").replace(private, "/tmp/")


@pytest.mark.parametrize("source", [name for name in SOURCES if not name.endswith((".5", ".7"))])
def test_it_has_examples(source):
    assert SOURCES[source]


@pytest.mark.usefixtures("_among_the_samples")
@pytest.mark.parametrize(
    "example",
    [
        pytest.param(example, id=f"{source} {number}")
        for source, found in SOURCES.items()
        for number, example in enumerate(found, 1)
    ],
)
def test_an_example_prints_what_it_shows_or_else_succeeds(example):
    remove_new_outputs(example)
    for step in examples.steps_in(example):
        status, output = run(step.command)
        if step.shown:
            assert output == step.shown, step.command
        else:
            assert status == 0, f"{step.command}\n{output}"
            assert "warning" not in output, step.command


@pytest.mark.parametrize("command", COMMANDS)
def test_a_commands_page_gives_its_exit_statuses(command):
    text = (ROOT / f"man/spx-{command}.1").read_text()
    section = text.split("\n.Sh EXIT STATUS\n")[1].split("\n.Sh ")[0]
    can_find_faults = command in ("verify", "load")
    assert "".join(re.findall(r"^\.It (\d)$", section, re.M)) == (
        "01234" if can_find_faults else "0234"
    )
