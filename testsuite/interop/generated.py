"""Seeded input, and the plain answers that an index of it must give."""

import csv
import io
import random


def csv_text(header, rows):
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *rows])
    return text.getvalue()


def random_box(seeded, dimensions=2, side=64):
    """Its bounds are multiples of 1/16, which a float32 holds and which often tie."""
    lows = [seeded.randrange(-1024, 1024) for _ in range(dimensions)]
    return tuple(bound / 16 for low in lows for bound in (low, low + seeded.randrange(side)))


def random_boxes(count, dimensions=2):
    """By key, from 1."""
    seeded = random.Random(count)
    return {key: random_box(seeded, dimensions) for key in range(1, count + 1)}


def diagonal(box):
    return f"LINESTRING ({box[0]} {box[2]}, {box[1]} {box[3]})"


def lines_csv(boxes):
    """A table with a line across each box."""
    return csv_text(["fid", "wkt"], [(key, diagonal(box)) for key, box in boxes.items()])


def meets(a, b):
    return all(a[i] <= b[i + 1] and b[i] <= a[i + 1] for i in range(0, len(a), 2))


def keys_meeting(boxes, window):
    return sorted(key for key, box in boxes.items() if meets(box, window))
