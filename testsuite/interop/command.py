"""Running the spx under test, which $SPX names."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SPX = str(Path(os.environ.get("SPX", ROOT / "build/spx")).resolve())


def spx(*arguments, stdin=b"", status=0, env=None):
    """Expects `status`, unless that is None. The result's stdout is bytes and its stderr text."""
    result = subprocess.run(
        [SPX, *map(str, arguments)],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        capture_output=True,
        env={**os.environ, **(env or {})},
        timeout=120,
        check=False,
    )
    result.stderr = result.stderr.decode()
    assert status in (None, result.returncode), result.stderr + result.stdout[:2000].decode(
        errors="replace"
    )
    return result


def load(text, output, *options):
    """Loads CSV or GeoJSON text as the table t of `output`, and gives that path."""
    spx("load", "--table", "t", "-o", output, *options, stdin=text)
    return Path(output)


def refusal(text, path, *options, status=3):
    """The message. The file is left as it was."""
    before = Path(path).read_bytes()
    result = spx("load", "--table", "t", "-o", path, *options, stdin=text, status=status)
    assert Path(path).read_bytes() == before
    return result.stderr


def report(command, *arguments, **keywords):
    """What verify or info prints with --json."""
    return json.loads(spx(command, "--json", *arguments, **keywords).stdout)
