"""What verify finds in a file."""

from command import report


def findings(path, *options, status):
    """Each fault and note, as "code: message", under its severity."""
    verdict = report("verify", path, *options, status=status)
    assert verdict["ok"] == (status == 0)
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
