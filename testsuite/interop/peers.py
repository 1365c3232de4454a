"""The system's GDAL tools."""

import subprocess


def gdal(*arguments):
    """Gives the tool's output. It must succeed, and without a warning."""
    result = subprocess.run(list(map(str, arguments)), capture_output=True, text=True, check=False)
    assert (result.returncode, result.stderr) == (0, ""), result.stdout
    return result.stdout


def assert_valid_geopackage(path):
    assert gdal("/usr/bin/python3", "-m", "osgeo_utils.samples.validate_gpkg", path) == ""
