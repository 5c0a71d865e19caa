"""The arithmetic that 4nec2 allows in SY cards and in any field, parsed and never executed.

Angles are in degrees, `log` is natural, `^` groups from the left and binds tighter than a sign,
`33ft` is a product, and `#14` is the radius of that American wire gauge in metres.
"""

import math
import re
from collections.abc import Callable, Mapping

LENGTH_UNITS = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "in": 0.0254, "ft": 0.3048}
UNITS = LENGTH_UNITS | {"pf": 1e-12, "nf": 1e-9, "uf": 1e-6, "nh": 1e-9, "uh": 1e-6, "mh": 1e-3}
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?"
NAME = r"[^\W\d]\w*"

_MOST_DEPTH = 32
_TOKEN = re.compile(rf"{NUMBER}|{NAME}|#\d+|\*\*|\S")
_FUNCTIONS: dict[str, Callable[[float], float]] = {
    "sin": lambda angle: math.sin(math.radians(angle)),
    "cos": lambda angle: math.cos(math.radians(angle)),
    "tan": lambda angle: math.tan(math.radians(angle)),
    "atn": lambda ratio: math.degrees(math.atan(ratio)),
    "atan": lambda ratio: math.degrees(math.atan(ratio)),
    "sqr": math.sqrt,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "log": math.log,
    "log10": math.log10,
    "abs": abs,
    "sgn": lambda value: (value > 0) - (value < 0),
    "fix": math.trunc,
    "int": math.floor,
}


def evaluate(text: str, symbols: Mapping[str, float]) -> float:
    """The value of an expression. Names are in lower case. Raises ValueError with the reason."""
    parser = _Parser(_TOKEN.findall(text.lower())[::-1], symbols)
    try:
        value = parser.sum(0)
    except ZeroDivisionError:
        raise ValueError("it divides by zero") from None
    except OverflowError:
        value = math.inf
    if not math.isfinite(value):
        raise ValueError("it is too large")
    if parser.tokens:
        raise ValueError(f'"{parser.tokens[-1]}" is out of place')
    return value


def _gauge_radius(digits: str) -> float:
    """Gauge 36 is 0.005 in thick and gauge 0000 is 0.46 in, with 39 equal ratios between."""
    gauge = int(digits[:4]) if digits.strip("0") else 1 - len(digits)
    if not -3 <= gauge <= 56:
        raise ValueError(f"there is no wire gauge #{digits}")
    return 0.127e-3 / 2 * 92 ** ((36 - gauge) / 39)


class _Parser:
    """Recursive descent over `tokens`, which are held last first."""

    def __init__(self, tokens: list[str], symbols: Mapping[str, float]) -> None:
        self.tokens, self.symbols = tokens, symbols

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else ""

    def sum(self, depth: int) -> float:
        if depth > _MOST_DEPTH:
            raise ValueError(f"its brackets are nested more than {_MOST_DEPTH} deep")
        value = self.product(depth)
        while sign := self.take("+", "-"):
            term = self.product(depth)
            value += term if sign == "+" else -term
        return value

    def product(self, depth: int) -> float:
        value = self.power(depth)
        while operator := self.take("*", "/"):
            factor = self.power(depth)
            value = value * factor if operator == "*" else value / factor
        return value

    def sign(self) -> int:
        sign = 1
        while written := self.take("+", "-"):
            sign = -sign if written == "-" else sign
        return sign

    def power(self, depth: int) -> float:
        sign, value = self.sign(), self.atom(depth)
        while self.take("^", "**"):
            value = value ** (self.sign() * self.atom(depth))
            if isinstance(value, complex):
                raise ValueError("it takes the root of a negative number")
        return sign * value

    def atom(self, depth: int) -> float:
        if not self.tokens:
            raise ValueError("it ends too soon")
        token = self.tokens.pop()
        if token == "(":
            return self.bracketed(depth)
        if re.fullmatch(NUMBER, token):
            return float(token.replace("d", "e")) * UNITS.get(self.take(*UNITS), 1)
        if re.fullmatch(r"#\d+", token):
            return _gauge_radius(token[1:])
        if token in _FUNCTIONS and self.take("("):
            argument = self.bracketed(depth)
            try:
                return float(_FUNCTIONS[token](argument))
            except ValueError:
                raise ValueError(f"{token}({argument:g}) has no value") from None
        for known in (self.symbols, UNITS, {"pi": math.pi}):
            if token in known:
                return known[token]
        if re.fullmatch(NAME, token):
            raise ValueError(f'"{token}" is not defined by an SY card above')
        raise ValueError(f'"{token}" is out of place')

    def bracketed(self, depth: int) -> float:
        value = self.sum(depth + 1)
        if not self.take(")"):
            raise ValueError("a bracket is not closed")
        return value
