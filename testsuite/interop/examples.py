"""Finding the shell examples in the README, the manual and --help."""

import re
from dataclasses import dataclass

from command import ROOT, spx


@dataclass
class Step:
    command: str
    shown: str = ""  # the output printed below it, if any


def steps_in(block):
    """In a transcript, commands follow a prompt and the rest is output. Else all are commands."""
    lines = [line for line in block.splitlines() if line.strip()]
    is_transcript = lines[0].startswith("$ ")
    steps = []
    for line in lines:
        if steps and is_unfinished(steps[-1].command):
            steps[-1].command += "\n" + line
        elif line.startswith("$ ") or not is_transcript:
            steps.append(Step(line.removeprefix("$ ").strip()))
        else:
            steps[-1].shown += line + "\n"
    return steps


def is_unfinished(command):
    unquoted = re.sub(r"""'[^']*'|"[^"]*\"""", "", command)
    return unquoted.endswith(("|", "\\", "&&")) or "'" in unquoted or '"' in unquoted


def in_readme():
    """Those that build, test or install spx itself are left to CI, which runs them whole."""
    text = (ROOT / "README.md").read_text()
    fenced = re.findall(r"^```(?:console|sh)\n(.*?)^```", text, re.M | re.S)
    prose = re.sub(r"^```.*?^```", "", text, flags=re.M | re.S)
    indented = re.findall(r"(?<=\n\n)(?:    .*\n)+", prose)
    return [block for block in fenced + indented if not re.match(r"\s*(sudo |make )", block)]


def unescaped(roff):
    return roff.replace(r"\(aq", "'").replace(r"\(dq", '"').replace(r"\&", "").replace(r"\e", "\\")


def displays(roff):
    found = re.findall(r"^\.Dl ([^\n]*)|^\.Bd -literal[^\n]*\n(.*?)^\.Ed", roff, re.M | re.S)
    return [unescaped(line or block) for line, block in found]


def in_page(page):
    return [text for text in displays(page.read_text()) if re.search(r"^\$ |\bspx [a-z]", text)]


def in_help(*command):
    text = spx(*command, "--help").stdout.decode()
    return [step.command for step in steps_in(text.split("\nExamples:\n")[1].split("\n\n")[0])]


def commands():
    listed = spx("--help").stdout.decode().split("\nCommands:\n")[1].split("\n\n")[0]
    return [line.split()[0] for line in listed.splitlines()]
