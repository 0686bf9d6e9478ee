"""Writes the exact values and slopes that the tests of the curves compare with. It needs mpmath.

    python3 scripts/exact_values.py > src/model/curve/exact.txt

A line `curve CODE NUMERATOR DENOMINATOR` starts a curve. Each line after it has an argument, the value
rounded down, `=` if that is exact and else `+`, and the nearest double to the slope, or `nan` for none.
"""

import math
import random
import sys
from collections.abc import Callable, Iterator
from typing import Any

from mpmath import mp, mpf

mp.prec = 2400
Function = Callable[[Any], Any]
# The code, numerator, denominator, value, slope and hard arguments.
Curve = tuple[int, float, int, Function, Function, list[float]]
LARGEST, LEAST = sys.float_info.max, 5e-324


def with_base(base: float) -> Iterator[Curve]:
    rate = 1 if base == math.e else mp.log(base)
    ends = [float(size / rate) for size in (-745.0, -708.5, -707.9, -575.0, 575.0, 707.9, 709.7, 710.0)]
    yield 0, base, 1, lambda x: mp.exp(rate * x), lambda x: rate * mp.exp(rate * x), ends
    yield 1, base, 1, lambda x: mp.log(x) / rate, lambda x: 1 / (rate * x), [math.sqrt(2)]


def power(code: int, numerator: float, denominator: int) -> Curve:
    p = mpf(numerator) / denominator

    def value(x: Any) -> Any:
        return abs(x) ** p * (mp.sign(x) if code == 4 else 1)

    def slope(x: Any) -> Any:
        return p * abs(x) ** (p - 1) * (mp.sign(x) if code == 5 else 1)

    return code, numerator, denominator, value, slope, []


def curves() -> Iterator[Curve]:
    for base in math.e, 10.0, 0.5, 1.0000001:
        yield from with_base(base)
    yield 2, 0.0, 1, lambda x: x * mp.log(x) if x else x, lambda x: mp.log(x) + 1, [1 / math.e]
    exponents = {
        3: [(1.852, 1), (1.0, 3), (-1.0, 2), (-7.0, 3), (1000.5, 1), (1e-3, 1)],
        4: [(2.0, 1), (1.0, 3)],
        5: [(3.0, 2), (0.3, 1), (1.0, 1)],
    }
    for code, fractions in exponents.items():
        yield from (power(code, *fraction) for fraction in fractions)
    # The doubles at 29 and at 9206271 right angles are unusually near to them.
    angles = [float(k * mp.pi / 2) for k in (1, 29, 2, -3, 4, 9206271, 63661977)] + [1e8, 1e15, -1e22]
    yield 6, 0.0, 1, mp.sin, mp.cos, angles
    yield 7, 0.0, 1, mp.cos, lambda x: -mp.sin(x), angles
    yield 8, 0.0, 1, mp.tan, lambda x: mp.sec(x) ** 2, angles
    yield 9, 0.0, 1, mp.asin, lambda x: 1 / mp.sqrt(1 - x * x), [math.nextafter(-1, 0)]
    yield 10, 0.0, 1, mp.acos, lambda x: -1 / mp.sqrt(1 - x * x), [math.nextafter(-1, 0)]
    yield 11, 0.0, 1, mp.atan, lambda x: 1 / (1 + x * x), []
    tails = [0.1699, 0.17, 19.0, -37.0, 354.5, 707.9, -708.5, 710.4, -711.0]
    yield 12, 0.0, 1, mp.sinh, mp.cosh, tails
    yield 13, 0.0, 1, mp.cosh, mp.sinh, tails
    yield 14, 0.0, 1, mp.tanh, lambda x: mp.sech(x) ** 2, tails
    yield 15, 0.0, 1, lambda x: 1 / (1 + mp.exp(-x)), lambda x: mp.sech(x / 2) ** 2 / 4, tails
    yield 16, 0.0, 1, erf, lambda x: 2 / mp.sqrt(mp.pi) * mp.exp(-x * x), [4.0, 5.8, 6.0, -6.1, 26.0]
    yield 17, 0.0, 1, mp.floor, lambda x: mpf(0), []
    yield 18, 0.0, 1, lambda x: mpf(int(x > 0)), lambda x: mpf(0), []


def erf(x: Any) -> Any:
    return mp.erf(max(-30, min(x, 30)))


def rounded_down(value: Any) -> float:
    near = float(max(-LARGEST, min(value, LARGEST))) if abs(value) > mpf(LEAST) / 4 else 0.0
    return near if near <= value else math.nextafter(near, -math.inf)


def main() -> None:
    draw = random.Random(1)
    for code, numerator, denominator, value, slope, hard in curves():
        print("curve", code, numerator, denominator)
        arguments = [
            0.0,
            1.0,
            -1.0,
            math.nextafter(1, 0),
            math.nextafter(1, 2),
            LEAST,
            -1e-200,
            1e-9,
            LARGEST,
        ]
        arguments += [round(draw.uniform(-size, size), 4) for size in (1, 1, 1, 2, 3, 3, 6, 40)]
        arguments += [
            float(f"{draw.choice([-1, 1]) * 10 ** draw.uniform(-k, k):.3g}") for k in (3, 9, 30, 250)
        ]
        for x in arguments + hard:
            x = abs(x) if code in (1, 2, 3) else x
            if (x == 0 and (code == 1 or numerator < 0)) or (abs(x) > 1 and code in (9, 10)):
                continue
            exact = value(mpf(x))
            below = rounded_down(exact)
            try:
                rate = slope(mpf(x))
                rate = 0.0 if abs(rate) < LEAST else float(rate) if abs(rate) < LARGEST else math.nan
            except ZeroDivisionError:
                rate = math.nan
            print(x, below, "=" if below == exact else "+", math.nan if code == 5 and x == 0 else rate)


if __name__ == "__main__":
    main()
