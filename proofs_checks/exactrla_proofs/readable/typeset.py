"""A settled formula as plain text, or as LaTeX."""

import ast
import re
from collections.abc import Collection

from exactrla_proofs.readable.language import WORDS, Word
from exactrla_proofs.readable.readings import Reading

QUANTIFIER, IMPLIES, OR, AND, NOT, RELATION, SUM, BIG, PRODUCT, POWER, ATOM = range(11)

# The plain form, the LaTeX, how tightly the result binds, and how tightly each operand must.
_FORMS: dict[str, tuple[str, str, int, tuple[int, ...]]] = {
    "Add": ("{} + {}", "{} + {}", SUM, (SUM, BIG)),
    "Sub": ("{} − {}", "{} - {}", SUM, (SUM, BIG)),
    "Mult": ("{}·{}", r"{} \cdot {}", PRODUCT, (PRODUCT, PRODUCT)),
    "Div": ("{}/{}", r"\frac{{{}}}{{{}}}", PRODUCT, (PRODUCT, POWER)),
    "Pow": ("{}^{}", "{{{}}}^{{{}}}", POWER, (ATOM, ATOM)),
    "USub": ("−{}", "-{}", PRODUCT, (POWER,)),
    "Not": ("not {}", r"\neg\, {}", NOT, (ATOM,)),
    "IfExp": (
        "({1} if {0}, else {2})",
        r"({1} \text{{ if }} {0} \text{{, else }} {2})",
        ATOM,
        (AND, SUM, SUM),
    ),
    "implies": ("{} ⇒ {}", r"{} \Rightarrow {}", IMPLIES, (OR, OR)),
    "abs": ("|{}|", r"\left\lvert {} \right\rvert", ATOM, (SUM,)),
    "min": ("min({}, {})", r"\min({}, {})", ATOM, (SUM, SUM)),
    "max": ("max({}, {})", r"\max({}, {})", ATOM, (SUM, SUM)),
    "exp": ("exp({})", r"\exp({})", ATOM, (SUM,)),
    "ln": ("ln({})", r"\ln({})", ATOM, (SUM,)),
    "sqrt": ("√({})", r"\sqrt{{{}}}", ATOM, (SUM,)),
    "int": ("1[{}]", r"\mathbf{{1}}[{}]", ATOM, (QUANTIFIER,)),
    "natural": ("{} ∈ ℕ", r"{} \in \mathbb{{N}}", RELATION, (SUM,)),
    "sum": ("Σ_{{{}}} {}", r"\sum_{{{}}} {}", BIG, (0, PRODUCT)),
    "prod": ("Π_{{{}}} {}", r"\prod_{{{}}} {}", BIG, (0, PRODUCT)),
    "all": ("∀ {}: {}", r"\forall\, {}:\; {}", QUANTIFIER, (0, QUANTIFIER)),
    "any": ("∃ {}: {}", r"\exists\, {}:\; {}", QUANTIFIER, (0, QUANTIFIER)),
    "count": ("#{{{}: {}}}", r"\#\{{{} : {}\}}", ATOM, (0, QUANTIFIER)),
    "mean": ("E_{{{}}}[{}]", r"\mathbb{{E}}_{{{}}}[{}]", ATOM, (0, QUANTIFIER)),
    "Pr": ("Pr_{{{}}}[{}]", r"\mathrm{{Pr}}_{{{}}}[{}]", ATOM, (0, QUANTIFIER)),
}
_SIGNS = {
    "Lt": (" < ", " < "),
    "LtE": (" ≤ ", r" \le "),
    "Gt": (" > ", " > "),
    "GtE": (" ≥ ", r" \ge "),
    "Eq": (" = ", " = "),
    "NotEq": (" ≠ ", r" \ne "),
    "In": (" ∈ ", r" \in "),
    "And": (" ∧ ", r" \;\land\; "),
    "Or": (" ∨ ", r" \;\lor\; "),
    "drawn from": (" ∼ ", r" \sim "),
}
_INDICES = {"o": "ω", "v": "ω′"}


def _latex_name(shown: str) -> str:
    """α_tv becomes α with the subscript tv, and a word is upright."""
    base, _, below = (re.sub(r"[A-Za-z]{2,}", r"\\mathrm{\g<0>}", part) for part in shown.partition("_"))
    return base.replace("′", "'") + (f"_{{{below}}}" if below else "")


class Typesetter:
    """`laws` are the parameters of a definition. Those that stand for laws have no known number of points."""

    def __init__(self, latex: bool, laws: Collection[str] = ()) -> None:
        self.latex, self.laws = latex, laws

    def name(self, name: str) -> str:
        shown = WORDS[name].shown if name in WORDS else _INDICES.get(name, name)
        return _latex_name(shown) if self.latex else shown

    def head(self, word: Word) -> str:
        """A word with its parameters."""
        return self._applied(word.name, [self.name(each) for each in word.parameters])

    def _applied(self, name: str, args: list[str]) -> str:
        return self.name(name) + (f"({', '.join(args)})" if args else "")

    def _points(self, size: ast.expr) -> str:
        """[n] is the set 0 … n − 1, and dom P is the set of the points of a law."""
        if isinstance(size, ast.Name) and size.id in WORDS and (over := WORDS[size.id].over):
            if size.id in self.laws:
                return (r"\mathrm{dom}\," if self.latex else "dom ") + self.name(size.id)
            return f"[{self.name(over)}]"
        return f"[{self(size)}]"

    def _loop(self, binder: str, loop: ast.comprehension) -> str:
        if binder not in ("mean", "Pr"):
            return self(loop.target) + _SIGNS["In"][self.latex] + self._points(loop.iter)
        if ast.unparse(loop.iter) == "weight":
            return self(loop.target)
        return self(loop.target) + _SIGNS["drawn from"][self.latex] + self(loop.iter)

    def _form(self, form: str, *operands: ast.expr | str) -> tuple[str, int]:
        plain, latex, tightness, needs = _FORMS[form]
        if self.latex and form == "Div":
            needs = (SUM, SUM)
        parts = (
            each if isinstance(each, str) else self(each, need)
            for each, need in zip(operands, needs, strict=True)
        )
        return (latex if self.latex else plain).format(*parts), tightness

    def _set(self, node: ast.expr) -> tuple[str, int]:
        match node:
            case ast.Name(name):
                return self.name(name), ATOM
            case ast.BinOp(base, ast.Pow(), ast.Constant(2)) if not self.latex:
                return f"{self(base, ATOM)}²", POWER
            case ast.BinOp(left, op, right):
                return self._form(type(op).__name__, left, right)
            case ast.UnaryOp(op, operand):
                return self._form(type(op).__name__, operand)
            case ast.IfExp(test, then, otherwise):
                return self._form("IfExp", test, then, otherwise)
            case ast.BoolOp(op, parts):
                sign = _SIGNS[type(op).__name__][self.latex]
                return sign.join(self(each, NOT) for each in parts), AND if isinstance(op, ast.And) else OR
            case ast.Compare(first, ops, rest):
                text = self(first, SUM)
                for relation, side in zip(ops, rest, strict=True):
                    text += _SIGNS[type(relation).__name__][self.latex]
                    text += self._points(side) if isinstance(relation, ast.In) else self(side, SUM)
                return text, RELATION
            case ast.Call(ast.Name(name), [ast.GeneratorExp(body, loops)]):
                return self._form(name, ", ".join(self._loop(name, each) for each in loops), body)
            case ast.Call(ast.Name(name), args):
                return (
                    self._form(name, *args)
                    if name in _FORMS
                    else (self._applied(name, [self(a) for a in args]), ATOM)
                )
        return ast.unparse(node), ATOM

    def __call__(self, node: ast.expr, need: int = QUANTIFIER) -> str:
        text, tightness = self._set(node)
        if tightness >= need:
            return text
        return f"({text})"


def defining(reading: Reading, word: Word, *, latex: bool) -> str:
    """A definition in a case: its head, and what that stands for."""
    typesetter = Typesetter(latex, word.parameters)
    sign = r" \;\text{:=}\; " if latex else " := "
    return typesetter.head(word) + sign + typesetter(reading.formula_of(word))
