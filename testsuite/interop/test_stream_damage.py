"""No damage to a stream gets a database published."""

import os
import struct
from pathlib import Path

import pytest
from command import spx
from generated import csv_text

HEADER_SIZE, FRAME_HEADER_SIZE = 16, 24
SMALL = csv_text(["name", "x", "y"], [("abc" * 20, 1, 2), ("b", 3.5, 4)])


def refusal(stream, threads=2):
    result = spx("build", "-j", threads, "-o", "t.db", stdin=stream, status=3)
    assert (result.stdout, os.listdir()) == (b"", [])
    return result.stderr


def frames_of(stream):
    frames, at = [], HEADER_SIZE
    while at < len(stream):
        size = FRAME_HEADER_SIZE + struct.unpack_from("<I", stream, at + 8)[0]
        frames.append(stream[at : at + size])
        at += size
    return frames


def crc32c(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0x82F63B78 * (crc & 1)
    return crc ^ 0xFFFFFFFF


def sealed(data):
    return data + struct.pack("<I", crc32c(data))


def renumbered(frames):
    return [
        sealed(frame[:4] + struct.pack("<I", number) + frame[8:20]) + frame[FRAME_HEADER_SIZE:]
        for number, frame in enumerate(frames)
    ]


@pytest.fixture(scope="module", params=["plain", "zstd"])
def small(request):
    is_compressed = request.param == "zstd"
    stream = spx("ingest", *["-z"] * is_compressed, stdin=SMALL).stdout
    assert frames_of(stream)[0][1] == is_compressed
    return stream


@pytest.fixture(scope="module")
def long():
    """The header and the frames of a stream of several blocks."""
    stream = spx("ingest", stdin=csv_text(["name", "x", "y"], [("n" * 500, 1, 2)] * 2000)).stdout
    kinds = bytes(frame[0] for frame in frames_of(stream))
    assert kinds.endswith(b"BBBST")
    return stream[:HEADER_SIZE], frames_of(stream)


def test_a_stream_cut_at_any_byte_is_refused(small):
    for size in range(1, len(small)):
        assert "the stream is cut short" in refusal(small[:size], threads=1), size


def test_a_stream_flipped_at_any_byte_is_refused(small):
    for at in range(len(small)):
        flipped = small[:at] + bytes([small[at] ^ 1 << at % 8]) + small[at + 1 :]
        assert "stream" in refusal(flipped, threads=1), at


@pytest.mark.parametrize(
    "rearrange",
    [
        lambda frames: frames[1:],
        lambda frames: frames[:1] + frames[2:],
        lambda frames: frames[:-2] + frames[-1:],
        lambda frames: frames[:1] + frames,
        lambda frames: [frames[1], frames[0], *frames[2:]],
    ],
    ids=["first block dropped", "second dropped", "source dropped", "repeated", "swapped"],
)
def test_frames_out_of_sequence_are_refused(long, rearrange):
    header, frames = long
    assert "a frame is missing or out of order" in refusal(header + b"".join(rearrange(frames)))


@pytest.mark.parametrize("dropped", [0, -2], ids=["block", "source"])
def test_the_trailer_catches_a_loss_that_the_sequence_hides(long, dropped):
    header, frames = long
    assert renumbered(frames) == frames
    kept = list(frames)
    del kept[dropped]
    assert "its trailer does not match its blocks" in refusal(header + b"".join(renumbered(kept)))


def test_a_stream_without_its_trailer_is_refused(long):
    header, frames = long
    assert "the stream is cut short" in refusal(header + b"".join(frames[:-1]))


def test_a_cut_stream_is_refused_before_or_after_a_whole_one(small):
    for size in (3, HEADER_SIZE, 30, 60, len(small) - 40, len(small) - 1):
        assert "stream" in refusal(small[:size] + small)
        assert "the stream is cut short" in refusal(small + small[:size])


def test_junk_after_the_trailer_is_refused(small):
    message = f"byte {len(small)}: what follows the stream's end is not another stream"
    assert message in refusal(small + b"\n")


def test_a_later_version_is_refused_by_its_number(small):
    assert "version 2" in refusal(sealed(small[:8] + struct.pack("<I", 2)) + small[HEADER_SIZE:])


def test_a_damaged_stream_leaves_an_old_output_as_it_was(small):
    Path("t.db").write_text("old")
    spx("build", "--force", "-o", "t.db", stdin=small[:-1], status=3)
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"t.db": "old"}


@pytest.mark.parametrize("command", ["build", "info"])
def test_a_cut_stream_puts_nothing_on_standard_output(long, command):
    header, frames = long
    assert spx(command, stdin=header + b"".join(frames[:-1]), status=3).stdout == b""
