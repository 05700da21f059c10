"""Makes lines.zst, the coasts, lakes and borders of the report's maps, from Natural Earth.

Natural Earth (naturalearthdata.com) is in the public domain. The files at 1:10 million come from
conda-forge's cartopy_offlinedata, and the script needs the packages pyshp and zstandard:

    micromamba create -y -p DIR -c conda-forge cartopy_offlinedata
    python extract.py DIR/share/cartopy/shapefiles/natural_earth lines.zst

The result is a Zstandard stream of signed integers, each as a zigzag varint. A layer is its number
of lines and then those lines. A line is its number of points and then, for each point, the change
in longitude and in latitude since the point before, in thousandths of a degree.
"""

import itertools
import sys
from collections.abc import Iterator
from pathlib import Path

import shapefile
import zstandard

LAYERS = [
    "physical/ne_10m_coastline",
    "physical/ne_10m_lakes",
    "cultural/ne_10m_admin_0_boundary_lines_land",
]
UNITS_PER_DEGREE = 1000

Point = tuple[int, int]


def lines_in(path: Path) -> Iterator[list[Point]]:
    """Yields each line or ring, rounded and without repeated points."""
    with path.open("rb") as file:
        for shape in shapefile.Reader(shp=file).iterShapes():
            points = [
                (round(x * UNITS_PER_DEGREE), round(y * UNITS_PER_DEGREE)) for x, y in shape.points
            ]
            for start, end in itertools.pairwise([*shape.parts, len(points)]):
                line = [point for point, _ in itertools.groupby(points[start:end])]
                if len(line) > 1:
                    yield line


def integers(folder: Path) -> Iterator[int]:
    last = (0, 0)
    for layer in LAYERS:
        lines = list(lines_in(folder / f"{layer}.shp"))
        yield len(lines)
        for line in lines:
            yield len(line)
            for point in line:
                yield from (point[0] - last[0], point[1] - last[1])
                last = point


def varint(number: int) -> Iterator[int]:
    rest = 2 * number if number >= 0 else -2 * number - 1
    while rest >= 0x80:
        yield rest & 0x7F | 0x80
        rest >>= 7
    yield rest


def main(folder: Path, output: Path) -> None:
    packed = bytes(byte for number in integers(folder) for byte in varint(number))
    output.write_bytes(zstandard.ZstdCompressor(level=19, write_checksum=True).compress(packed))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
