"""A problem of Cash and Mazzia's set in SymPy, solved for its highest derivatives, as the peers need it."""

import re
from typing import Any, NamedTuple

import sympy

X = sympy.Symbol("x")
Expression = Any


class Condition(NamedTuple):
    place: float
    index: int  # in the state
    value: float


class Problem:
    """The state holds each function and its derivatives below the highest; `names` are theirs, with primes."""

    def __init__(self, options: dict[str, str]) -> None:
        self.eps = sympy.Rational(options["eps"])
        self.a, self.b = map(float, options["interval"].split(","))
        self.orders: dict[str, int] = {}
        for name, primes in re.findall(r"(\w+)('+)", options["equation"]):
            self.orders[name] = max(len(primes), self.orders.get(name, 0))
        self.names = [name + "'" * d for name, order in self.orders.items() for d in range(order)]
        self.state = [self.parse(name) for name in self.names]
        tops = [self.parse(name + "'" * order) for name, order in self.orders.items()]
        equations = [self.parse(text.replace("=", "-(") + ")") for text in options["equation"].split(";")]
        self.tops = [self.solve_for(top, equations) for top in tops]
        self.is_linear = not sympy.Matrix(self.tops).jacobian(self.state).has(*self.state)
        self.conditions = sorted(Condition(float(place), self.names.index(name), float(self.parse(value)))
                                 for name, place, value in re.findall(r"(\w+'*)\((.*?)\)=([^;]*)",
                                                                      options["conditions"]))
        guesses = dict(re.findall(r"(\w+)=([^;]*)", options.get("guess", "")))
        self.guesses = [self.parse(guesses[name]) if name in guesses else self.plain_start(name)
                        for name in self.orders]

    def parse(self, text: str) -> Expression:
        text = re.sub(rf"\b({'|'.join(self.orders)})\b('*)", lambda found: f"{found[1]}_{len(found[2])}", text)
        return sympy.sympify(text, {"eps": self.eps, "x": X}, rational=True)

    @staticmethod
    def solve_for(top: Expression, equations: list[Expression]) -> Expression:
        """Each is linear in just one equation."""
        (equation,) = [equation for equation in equations if equation.has(top)]
        return -equation.subs(top, 0) / equation.diff(top)

    def plain_start(self, name: str) -> Expression:
        """The polynomial of lowest degree that meets the function's conditions."""
        own = [condition for condition in self.conditions if self.names[condition.index].rstrip("'") == name]
        coefficients = sympy.symbols(f"c:{len(own)}")
        start = sum(c * X ** k for k, c in enumerate(coefficients))
        demands = [start.diff(X, self.names[index].count("'")).subs(X, place) - value for place, index, value in own]
        return start.subs(sympy.solve(demands, coefficients))

    def start_state(self) -> list[Expression]:
        return [guess.diff(X, d) for guess, order in zip(self.guesses, self.orders.values()) for d in range(order)]
