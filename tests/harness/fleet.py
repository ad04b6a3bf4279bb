"""Healthy ТВ7s as tvb files, laid out from the document's register numbers."""

import datetime

from . import tv7

# Of one tonne between 90 °C at 0.6 MPa and 50 °C at 0.5 MPa, by IAPWS-IF97.
GJ_IN_TONNE = 0.16762
FIRST_DAY = datetime.date(2025, 9, 28)
# Formula 0: a closed system, whose heat is M1 (h1 - h2).
SET_UP = (0, 6, 0, 0, 0, 0, 4, 11)


def stamp(day):
    return day.day, day.month, day.year - 2000, 23


def daily(day, tonnes, leak):
    fields = [(register, "f", tv7.ABSENT) for register in [*range(2742, 2806, 2), *range(2808, 2824, 2), 2826]]
    back = tonnes * (1 - leak)
    fields += [(2740, "4B", *stamp(day)), (2742, "8f", 90, 0.6, tonnes, tonnes, 50, 0.5, back, back)]
    fields += [(2796, "3f", 40, tonnes - back, tonnes * GJ_IN_TONNE), (2806, "2H", 24, 0), (2839, "8B", *SET_UP)]
    return tv7.block(2740, 2842, fields)


def totals(day, supplied, returned):
    fields = [(2868, "4B", *stamp(day)), (2870, "4d", supplied, supplied, returned, returned)]
    fields += [(2918, "2d", supplied - returned, supplied * GJ_IN_TONNE), (2934, "H", 24 * (day - FIRST_DAY).days)]
    return tv7.block(2868, 2977, [*fields, (2974, "8B", *SET_UP)])


def meter(serial, last_day, tonnes=100, leak_from=datetime.date.max):
    """From `leak_from` on, 15 % of the water does not come back."""
    days, ends, supplied, returned = [], [], 0, 0
    for count in range((last_day - FIRST_DAY).days + 1):
        day = FIRST_DAY + datetime.timedelta(count)
        leak = 0.15 if day >= leak_from else 0
        supplied, returned = supplied + tonnes, returned + tonnes * (1 - leak)
        days.append(daily(day, tonnes, leak))
        ends.append(totals(day, supplied, returned))
    return tv7.tvb((1, tv7.INFO[:10] + serial.to_bytes(4, "little")), (13, *days), (15, *ends))
