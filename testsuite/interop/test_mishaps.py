"""Whichever call fails, a database has the old rows or the new, and spx says which."""

import os
import signal
from dataclasses import dataclass
from pathlib import Path

import pytest
from command import spx
from databases import connect, query
from generated import csv_text
from mishaps import IS_EXHAUSTIVE, Mishaps

DB = "out/t.db"


def places(keys, name):
    return {key: (key, name, key % 17, key % 13 + len(name)) for key in keys}


OLD = places(range(1, 121), "old")
INPUTS = {
    "old": OLD,
    "few": places(range(121, 124), "few"),
    "many": places(range(100, 160), "many"),
}
FEW, MANY = INPUTS["few"], INPUTS["many"]


@dataclass(frozen=True)
class Job:
    words: str
    new: dict  # the rows of each table afterwards
    has_file: bool = True
    damage: str = ""


JOBS = {
    "new": Job("load many.csv --table t --layout gpkg", {"t": MANY}, has_file=False),
    "force": Job("build many.spx --table u --force", {"u": MANY}),
    "add-table": Job("build many.spx --table u", {"t": OLD, "u": MANY}),
    "replace": Job("build many.spx --table t --replace", {"t": MANY}),
    "append": Job("load few.csv --table t --append", {"t": OLD | FEW}),
    "upsert": Job("build many.spx --table t --upsert", {"t": OLD | MANY}),
    # An index that is sound but has a loose entry, so that old and new can be told apart.
    "index": Job("index", {"t": OLD}, damage="UPDATE rtree_t_geom SET maxx = 30 WHERE id = 1"),
}

# How many calls of a kind go wrong, in rollback mode and in WAL mode. None is each of them.
SAMPLES = {
    "memory": (None, 10),
    "sqlite-memory": (20, 10),
    "write": (None, 12),
    "full-disk": (6, 6),
    "sync": (None, None),
    "name": (None, None),
    "kill": (8, 8),
    "terminate": (6, 6),
}


@pytest.fixture(scope="module")
def mishaps(tmp_path_factory):
    return Mishaps(tmp_path_factory.mktemp("mishaps"))


def files():
    return {path.name: path.read_bytes() for path in Path("out").iterdir()}


def put_back(saved):
    for path in Path("out").iterdir():
        path.unlink()
    for name, data in saved.items():
        Path("out", name).write_bytes(data)


def stored():
    """The rows of each table, and the entries of its index."""
    if not Path(DB).exists():
        return {}
    with connect(DB) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        names = {name for (name,) in database.execute("SELECT name FROM sqlite_master")}
        return {
            table: (
                database.execute(f"SELECT fid, name, x, y FROM {table} ORDER BY 1").fetchall(),
                database.execute(f"SELECT * FROM {index} ORDER BY 1").fetchall(),
            )
            for table in names & {"t", "u"}
            for index in names & {f"rtree_{table}_geom", f"{table}_rtree"}
        }


def expected(tables):
    return {
        table: (sorted(rows.values()), [(k, x, x, y, y) for k, _, x, y in sorted(rows.values())])
        for table, rows in tables.items()
    }


class Trial:
    """A job, and the folder as it is before that."""

    def __init__(self, job, mode, mishaps):
        self.mishaps, self.new = mishaps, expected(job.new)
        self.arguments = [*job.words.split(), "-j", 2, *["-o"] * (job.words != "index"), DB]
        os.mkdir("out")
        for name, rows in INPUTS.items():
            Path(f"{name}.csv").write_text(csv_text(["fid", "name", "x", "y"], rows.values()))
        mishaps.run(["ingest", "many.csv", "-o", "many.spx"], status=0)
        if job.has_file:
            mishaps.run(["load", "old.csv", "--table", "t", "--layout", "gpkg", "-o", DB], status=0)
            query(DB, f"PRAGMA synchronous = OFF; PRAGMA journal_mode = {mode}; {job.damage}")
        self.before, self.old = files(), stored()
        assert self.old != self.new
        self.known = {}  # whether a database with nothing beside it is the new one, by its bytes

    def is_new(self, left):
        """spx is the first to open what the mishap has left."""
        key = left.get("t.db") if set(left) <= {"t.db"} else object()
        if key not in self.known:
            if "t.db" in left:
                self.mishaps.run(["verify", DB], status=0)
            found = stored()
            assert found in (self.old, self.new)
            self.known[key] = found == self.new
        return self.known[key]

    def check_next_run_clears(self, left):
        put_back(left)
        self.mishaps.run(["load", "few.csv", "--table", "next", "-o", DB], status=0)
        assert os.listdir("out") == ["t.db"]


def check_report(result, kind, is_new):
    if kind == "kill":
        assert result.returncode == -signal.SIGKILL
    elif kind == "terminate":
        assert (result.returncode, result.stderr) == (0 if is_new else -signal.SIGTERM, "")
    elif result.returncode == 0:
        assert (is_new, result.stderr) == (True, "")
    else:
        assert result.returncode == 4
        assert result.stderr.splitlines()[-1].startswith("spx")
        assert ("complete and in place" in result.stderr) == is_new


@pytest.mark.parametrize("kind", SAMPLES)
@pytest.mark.parametrize(
    ("name", "mode"),
    [(name, "delete") for name in JOBS] + [(name, "wal") for name in JOBS if JOBS[name].has_file],
)
def test_a_mishap_leaves_the_old_rows_or_the_new(name, mode, kind, mishaps):
    trial = Trial(JOBS[name], mode, mishaps)
    calls = mishaps.calls(trial.arguments, kind, SAMPLES[kind][mode == "wal"])
    assert calls
    assert trial.is_new(files())
    statuses = set()
    for at in calls:
        put_back(trial.before)
        result = mishaps.run(trial.arguments, kind, at)
        left = files()
        try:
            check_report(result, kind, trial.is_new(left))
            if set(left) - {"t.db"}:
                assert kind in ("kill", "name") or not any(".spx-" in file for file in left)
                assert kind != "terminate" or "t.db-journal" not in left
                trial.check_next_run_clears(left)
        except AssertionError as failure:
            raise AssertionError(f"call {at}: {result.returncode}: {result.stderr}") from failure
        statuses.add(result.returncode)
    # In WAL mode a small change writes nothing before its commit, and unlinks only after it.
    assert statuses != {0} or (mode == "wal" and kind in ("name", "terminate"))


def test_a_sync_that_fails_while_a_large_file_is_written_is_not_forgotten(mishaps):
    os.mkdir("out")
    Path("big.csv").write_text("x,y,text\n" + f"1,2,{'a' * 1000}\n" * 20_000)
    arguments = ["load", "big.csv", "-o", DB]
    assert len(mishaps.calls(arguments, "sync")) > 2  # those of the file and of its folder
    put_back({})
    assert "cannot sync" in mishaps.run(arguments, "sync", 1, status=4).stderr
    assert not files()


@pytest.mark.parametrize("kind", ["write", "full-disk", "memory", "kill"])
def test_a_mishap_while_spilling_leaves_nothing(kind, mishaps):
    os.mkdir("out")
    boxes = "".join(f"{i * 7919 % 1009},{i * 31 % 997}\n" for i in range(200_000))
    spx("ingest", "-o", "big.spx", stdin="x,y\n" + boxes)
    arguments = ["build", "big.spx", "--index-only", "--memory", "16M", "-j", 1, "-o", DB]
    calls = mishaps.calls(arguments, kind, 6)
    whole = files()
    for at in calls if IS_EXHAUSTIVE else calls[:-1]:
        put_back({})
        result = mishaps.run(arguments, kind, at)
        left = files()
        check_report(result, kind, "t.db" in left)
        assert left.get("t.db") in (None, whole["t.db"])
        assert all(name == "t.db" or (kind == "kill" and ".spx-" in name) for name in left)


def test_verify_does_not_take_a_lack_of_memory_for_a_fault(mishaps):
    rows = "".join(f"{i % 97},{i % 89},{'a' * (5000 if i % 50 == 0 else 50)}\n" for i in range(300))
    spx("load", "-o", "t.gpkg", stdin="x,y,text\n" + rows)
    arguments = ["verify", "--deep", "t.gpkg"]
    calls = mishaps.calls(arguments, "sqlite-memory")
    last = calls if IS_EXHAUSTIVE else calls[-100:]  # integrity_check's
    assert {mishaps.run(arguments, "sqlite-memory", at).returncode for at in last} - {0} == {4}
