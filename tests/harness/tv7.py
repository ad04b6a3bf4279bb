"""ТВ7 structures and tvb files laid out from the document's register numbers, without the app's tables."""

import struct

ABSENT = struct.unpack("<f", bytes.fromhex("0000f07f"))[0]
INFO = struct.pack("<5HI", 0x1702, 0x0100, 0x0300, 0xD52E, 3, 15024375)


def block(first, last, fields):
    """Registers `first` to `last` in memory order. Each field is a register, a format and its values."""
    data = bytearray(2 * (last - first + 1))
    for register, form, *values in fields:
        struct.pack_into("<" + form, data, 2 * (register - first), *values)
    return bytes(data)


def registers(first, data):
    return dict(enumerate(struct.unpack(f"<{len(data) // 2}H", data), first))


def current_values():
    fields = [(register, "f", ABSENT) for register in [*range(3543, 3625, 2), *range(3633, 3649, 2)]]
    fields += [(3540, "6B", 10, 2, 26, 12, 30, 5), (3543, "2f", 81.25, 47.5), (3555, "2f", 0.75, 0.5)]
    return block(3540, 3649, [*fields, (3567, "2f", 4.125, 4.0), (3641, "f", 33.75), (3625, "2B", 0, 0x20)])


def record(day, hour=23, t1=96.5, heat=19.75):
    fields = [(register, "f", ABSENT) for register in [*range(2742, 2806, 2), *range(2808, 2824, 2), 2826]]
    fields += [(2740, "4B", day, 1, 18, hour), (2742, "4f", t1, 0.875, 103.75, 99.5), (2800, "f", heat)]
    return block(2740, 2842, [*fields, (2806, "2H", 24, 0), (2839, "8B", 0, 6, 0, 1, 0, 0, 4, 11)])


def tvb(*segments):
    def segment(kind, *elements):
        return struct.pack("<4I", kind, len(elements[0]), len(elements), 0) + b"".join(elements)

    marked = [(0, b"START TV7 DATA FILE\r\n"), *segments, (65535, b"END TV7 DATA FILE\r\n")]
    return b"".join(segment(*one) for one in marked)
