"""What verify finds in a file."""

import shutil
from pathlib import Path

from command import report, spx


def listed(verdict):
    """Each fault and note, with the name of its table."""
    return [
        (part.get("table"), finding)
        for part in (*verdict["tables"], verdict)
        for finding in (*part.get("faults", []), *part.get("notes", []))
    ]


def assert_mended(path, verdict):
    """Whatever the verdict says that `spx index` mends is gone from a copy after that."""
    promised = {(table, found["code"]) for table, found in listed(verdict) if found["mendable"]}
    for table in {table for table, _ in promised}:
        copy = Path(shutil.copy(path, "mended"))
        spx("index", copy, "--table", table)
        left = listed(report("verify", copy, status=None))
        assert [
            found for name, found in left if name == table and (name, found["code"]) in promised
        ] == []
        copy.unlink()


def findings(path, *options, status):
    """Each fault and note, as "code: message", under its severity."""
    verdict = report("verify", path, *options, status=status)
    assert verdict["ok"] == (status == 0)
    assert_mended(path, verdict)
    return {
        severity: [
            f"{finding['code']}: {finding['message']}"
            for part in (*verdict["tables"], verdict)
            for finding in part.get(severity, [])
        ]
        for severity in ("faults", "notes")
    }


def faults(path, *options):
    return findings(path, *options, status=1)["faults"]


def notes(path, *options):
    """Of a file that passes."""
    return findings(path, *options, status=0)["notes"]
