"""Feeding spx a file, and seeing what became of it."""

import json
from dataclasses import dataclass
from pathlib import Path

import shapely
from command import spx
from databases import query

ENVELOPE_SIZES = (0, 32, 48, 48, 64)


@dataclass
class Table:
    """The attributes of table t, without fid and geom; rows are in the order of their keys."""

    types: dict[str, str]
    keys: list[int]
    rows: list[tuple]
    wkbs: list[bytes | None]
    srs: int | None
    warnings: str

    @property
    def names(self):
        return list(self.types)

    @property
    def shapes(self):
        return [wkb and shapely.from_wkb(wkb).wkt for wkb in self.wkbs]

    def column(self, name):
        return [row[self.names.index(name)] for row in self.rows]


def unwrap(blob):
    """The WKB in a GeoPackage geometry."""
    return blob and blob[8 + ENVELOPE_SIZES[blob[3] >> 1 & 7] :]


def read_table(path, table="t", warnings=""):
    described = query(path, "SELECT name, type, pk FROM pragma_table_info(?)", table)
    key = next(name for name, _, is_key in described if is_key)
    located = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?"
    [(geometry, srs)] = query(path, located, table) or [(None, None)]
    types = {name: kind for name, kind, _ in described if name not in (key, geometry)}
    quoted = [
        '"' + name.replace('"', '""') + '"' if name else "NULL" for name in (key, geometry, *types)
    ]
    rows = query(path, f'SELECT {", ".join(quoted)} FROM "{table}" ORDER BY 1')
    keys, wkbs = [row[0] for row in rows], [unwrap(row[1]) for row in rows]
    return Table(types, keys, [row[2:] for row in rows], wkbs, srs, warnings)


def as_file(content, name):
    """A path as it is; or else text or bytes, written under `name`."""
    if isinstance(content, Path):
        return content
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def loaded(content, *options, name="in"):
    """Loads it into out.gpkg."""
    result = spx("load", as_file(content, name), "-f", "--table", "t", "-o", "out.gpkg", *options)
    return read_table("out.gpkg", warnings=result.stderr)


def refusal(content, *options, name="in", status=3):
    """The message with which it is refused."""
    result = spx("load", as_file(content, name), "-o", "refused.gpkg", *options, status=status)
    assert not Path("refused.gpkg").exists()
    return result.stderr


def point(*coordinates):
    return {"type": "Point", "coordinates": list(coordinates)}


def feature(properties=None, geometry=None, **members):
    return {"type": "Feature", "properties": properties, "geometry": geometry, **members}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def sequence(*features):
    return "".join(json.dumps(each) + "\n" for each in features)
