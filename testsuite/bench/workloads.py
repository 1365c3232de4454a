"""The generated inputs, and the folder in which a run keeps its files."""

import subprocess
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Workload:
    kind: str  # as generate.c names it; spx names the table after it
    full_rows: int
    suffix: str


BOXES = Workload("boxes", 2_000_000, ".csv")
POINTS = Workload("points", 2_000_000, ".csv")
BUILDINGS = Workload("buildings", 1_000_000, ".geojson")
WINDOWS = Workload("windows", 30_000, ".csv")


@dataclass(frozen=True)
class Bench:
    spx: Path
    generate: Path
    folder: Path
    scale: float
    runs: int
    seed: int

    def rows(self, workload: Workload) -> int:
        return max(3, round(workload.full_rows * self.scale))

    def input(self, workload: Workload) -> Path:
        """The workload's file, generated on first use."""
        path = self.folder / str(workload.full_rows) / (workload.kind + workload.suffix)
        if not path.exists():
            path.parent.mkdir(exist_ok=True)
            arguments = [workload.kind, str(self.rows(workload)), str(self.seed)]
            with path.open("wb") as file:
                subprocess.run([self.generate, *arguments], stdout=file, check=True)
        return path
