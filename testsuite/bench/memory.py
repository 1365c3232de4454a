"""The peak memory of each stage of the pipeline."""

from collections.abc import Iterator

from contenders import spx_pipeline
from processes import peak_bytes
from report import Result
from workloads import BOXES, BUILDINGS, POINTS, Bench

MB = 1_000_000
INGEST_LIMIT = 100 * MB
BUILD_LIMIT_ABOVE_OUTPUT = 150 * MB


def megabytes(size: int) -> str:
    return f"{size / MB:.0f} MB"


def measure_memory(bench: Bench) -> Iterator[Result]:
    for workload in (BOXES, POINTS, BUILDINGS):
        attempt = spx_pipeline(bench, workload)
        assert attempt.output
        ingest, build = peak_bytes(attempt.commands, bench.folder)
        read, written = attempt.input.stat().st_size, attempt.output.stat().st_size
        attempt.output.unlink()

        for stage, peak, beside, limit in [
            ("ingest", ingest, f"input: {megabytes(read)}", INGEST_LIMIT),
            ("build", build, f"output: {megabytes(written)}", written + BUILD_LIMIT_ABOVE_OUTPUT),
        ]:
            yield Result(
                measure=f"{workload.kind}: peak memory of {stage}",
                spx=megabytes(peak),
                beside=beside,
                target=f"under {megabytes(limit)}",
                is_met=peak < limit,
            )
