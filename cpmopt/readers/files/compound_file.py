"""One stream of an OLE compound file, which is the container of an .xls workbook."""

from collections.abc import Collection, Iterator, Sequence
from struct import iter_unpack, unpack_from

_HEADER = 512  # bytes
_ENTRY = 128  # bytes in an entry of the directory
_SMALL_SECTOR = 64  # bytes
_LEAST_LARGE_STREAM = 4096  # bytes. A shorter stream lies in small sectors, within the root's.
_FIRST_MARK = 0xFFFFFFFA  # from here on a number is no sector, but a mark such as "the end"


def stream(data: bytes, names: Collection[str]) -> bytes:
    """The first stream with one of these names. A damaged file raises ValueError or the like."""
    (shift,) = unpack_from("<H", data, 30)
    (directory_start,) = unpack_from("<I", data, 48)
    (small_table_start,) = unpack_from("<I", data, 60)
    sectors = _split(data, 1 << shift)[1:]  # the header fills the first
    table = _allocation_table(data, sectors)

    entries = _split(_joined(sectors, table, directory_start), _ENTRY)
    for entry in entries:
        name = bytes(entry[:64]).decode("utf-16-le", "replace").partition("\0")[0]
        if name not in names:
            continue
        start, size = unpack_from("<II", entry, 116)
        if size >= _LEAST_LARGE_STREAM:
            return _joined(sectors, table, start)[:size]

        (root_start,) = unpack_from("<I", entries[0], 116)
        small_sectors = _split(_joined(sectors, table, root_start), _SMALL_SECTOR)
        small_table = _numbers(_joined(sectors, table, small_table_start))
        return _joined(small_sectors, small_table, start)[:size]
    return b""


def _allocation_table(data: bytes, sectors: Sequence[memoryview]) -> list[int]:
    """For each sector, the next one of its stream."""
    own_sectors = _numbers(data[76:_HEADER])
    (further,) = unpack_from("<I", data, 68)
    seen = set()
    while further < _FIRST_MARK and further not in seen:
        seen.add(further)
        *listed, further = _numbers(sectors[further])
        own_sectors += listed
    in_use = (each for each in dict.fromkeys(own_sectors) if each < len(sectors))
    return _numbers(b"".join(sectors[each] for each in in_use))


def _joined(sectors: Sequence[memoryview], table: Sequence[int], start: int) -> bytes:
    return b"".join(sectors[each] for each in _chain(table, start))


def _chain(table: Sequence[int], sector: int) -> Iterator[int]:
    seen = set()
    while sector < _FIRST_MARK:
        if sector in seen:
            raise ValueError("its sectors form a loop")
        seen.add(sector)
        yield sector
        sector = table[sector]


def _split(data: bytes, size: int) -> list[memoryview]:
    if size < _SMALL_SECTOR:
        raise ValueError("its sectors are too small")
    view = memoryview(data)
    return [view[at : at + size] for at in range(0, len(data), size)]


def _numbers(data: bytes | memoryview) -> list[int]:
    return [number for (number,) in iter_unpack("<I", data)]
