"""Derivations as Coq text: the data that the checker runs on."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from typing import Any, TypeVar

from exactrla_proofs.coq import syntax
from exactrla_proofs.coq.export import laws
from exactrla_proofs.coq.export.clauses import ARGUMENTS, Derivation, ExportError, Literal, Table
from exactrla_proofs.coq.syntax import Node, Symbol, node, shaped
from exactrla_proofs.kernel.terms import Term

T = TypeVar("T")

_CHUNK = 100
"""Coq reads a long list in parts of this length."""
_DEEPEST = 40


@cache
def _indices(n: Node) -> frozenset[str]:
    inner = frozenset([n.tag] if n.op == "Index" else []).union(*map(_indices, n.args))
    return inner - {n.tag} if n.op in syntax.BINDING else inner


@cache
def _nameless(n: Node, scope: tuple[str, ...] = ()) -> Node:
    """Each index becomes the number of binders between it and its own."""
    if scope and not _indices(n):
        return _nameless(n)
    if n.op == "Index":
        return node("Index", tag=scope.index(n.tag))
    if n.op in syntax.BINDING:
        return node(n.op, _nameless(n.args[0], scope), _nameless(n.args[1], (n.tag, *scope)))
    return node(n.op, *(_nameless(arg, scope) for arg in n.args), tag=n.tag)


def _reachable(roots: Iterable[T], below: Callable[[T], Iterable[T]]) -> tuple[list[T], Counter[T]]:
    """Everything under the roots, each after what is under it, and how often each is used."""
    ordered: list[T] = []
    uses: Counter[T] = Counter()
    stack = [(root, False) for root in reversed(list(roots))]
    while stack:
        item, ready = stack.pop()
        if ready:
            ordered.append(item)
            continue
        uses[item] += 1
        if uses[item] == 1:
            stack += [(item, True), *((each, False) for each in below(item))]
    return ordered, uses


def _premises(derivation: Derivation) -> list[Derivation]:
    return [each for each in derivation.operands if isinstance(each, Derivation)]


def _steps(derivations: Iterable[Derivation], uses: Counter[Derivation]) -> dict[Derivation, int]:
    """A number for each derivation that is used twice, or that would be nested too deeply."""
    steps: dict[Derivation, int] = {}
    depths: dict[Derivation, int] = {}
    for each in derivations:
        depths[each] = 1 + max(map(depths.__getitem__, _premises(each)), default=0)
        if (uses[each] > 1 and each.rule != "Part") or depths[each] > _DEEPEST:
            steps[each], depths[each] = len(steps) + 1, 0
    return steps


class Writer:
    """Numbers only the formulas, symbols and steps that are used, and names each repeated term."""

    def __init__(self, table: Table, proofs: Sequence[Derivation]) -> None:
        self.table = table
        self.symbols = {symbol: number for number, symbol in enumerate(laws.SYMBOLS, 1)}
        self.terms: list[Node] = []
        self.derivations, uses = _reachable(proofs, _premises)
        cited = (each.operands[0] for each in self.derivations if each.rule in ("Cite", "Obtain"))
        self.results: list[str] = list(dict.fromkeys([*laws.LAWS, *cited]))
        self.steps = _steps(self.derivations, uses)
        used = sorted({abs(each) for derivation in self.derivations for each in derivation.clause})
        formulas, _ = _reachable(used, lambda number: map(abs, table.parts.get(number, ())))
        self.formulas = {old: new for new, old in enumerate(formulas, 1)}

    def symbol(self, symbol: Symbol) -> int:
        if symbol.arity > len(ARGUMENTS):
            raise ExportError(f"Coq's checker knows functions of at most {len(ARGUMENTS)} arguments")
        return self.symbols.setdefault(symbol, len(self.symbols) + 1)

    def term(self, t: Term | Node, scope: tuple[str, ...] = ()) -> str:
        """A blank, which `text` fills in once it is known which terms are repeated."""
        self.terms.append(_nameless(shaped(t) if isinstance(t, Term) else t, scope))
        return f"{{{len(self.terms) - 1}}}"

    def positive(self, number: int) -> str:
        return f"p{self.formulas[number]}"

    def literal(self, literal: Literal) -> str:
        return f"({'Zpos' if literal > 0 else 'Zneg'} {self.positive(abs(literal))})"

    def formula(self, number: int) -> str:
        if number in self.table.parts:
            return f"Conjunction {listed(map(self.literal, self.table.parts[number]))}"
        return f"Atom {self.term(self.table.formulas[number])}"

    def bound(self, bound: Any) -> str:
        match bound:
            case ("Given", literal):
                return f"(Given {self.literal(literal)})"
            case ("Multiple", factor, equation):
                return f"(Multiple {self.term(factor)} {self.positive(equation)})"
            case ("Square", root):
                return f"(Square {self.term(root)})"
            case ("Scaled", weight, rest):
                return f"(Scaled {weight} {self.bound(rest)})"
        return f"({' '.join([bound[0], *map(self.bound, bound[1:])])})"

    def derivation(self, derivation: Derivation) -> str:
        return (
            f"(Step p{self.steps[derivation]})" if derivation in self.steps else f"({self.rule(derivation)})"
        )

    def rule(self, derivation: Derivation) -> str:
        forms: dict[str, tuple[Callable[[Any], Any], ...]] = {
            "Resolve": (self.positive, self.derivation, self.derivation),
            "Part": (self.positive, self.literal),
            "Parts": (self.positive,),
            "Arithmetic": (self.bound,),
            "Instantiate": (self.templates, self.changes, self.derivation),
            "Generalize": (
                lambda index: self.symbol(shaped(index).tag),
                self.positive,
                self.literal,
                self.derivation,
            ),
            "Cite": (self.results.index, self.literal),
            "Obtain": (self.results.index, self.literal, self.literal, self.derivation),
        }
        operands = (
            str(form(each)) for form, each in zip(forms[derivation.rule], derivation.operands, strict=True)
        )
        return " ".join([derivation.rule, *operands])

    def templates(self, templates: Iterable[tuple[Symbol, Term]]) -> str:
        return listed(f"(p{self.symbol(symbol)}, {self.term(t, ARGUMENTS)})" for symbol, t in templates)

    def changes(self, changes: Iterable[tuple[int, Literal]]) -> str:
        return listed(f"({self.positive(old)}, {self.literal(new)})" for old, new in changes)

    def node(self, n: Node, args: list[str]) -> str:
        if n.op in ("Number", "Truth"):
            return f"Number ({n.tag or 0})"
        if n.op == "Index":
            return f"Index {n.tag}"
        if n.op == "Symbol":
            number = f"p{self.symbol(n.tag)}"
            return f"App {number} {' '.join([*args, 'Zero'][:2])}" if args else f"Var {number}"
        kind = "Bind " if n.op in syntax.BINDING else {1: "Un ", 2: "Bin ", 3: ""}[len(args)]
        return " ".join([kind + n.op, *args])

    def text(self, body: str) -> str:
        """The body with its blanks filled in, after the definitions of the numbers and terms in it."""
        ordered, uses = _reachable(self.terms, lambda n: n.args)
        texts: dict[Node, str] = {}
        lines: list[str] = []
        for n in ordered:
            texts[n] = f"({self.node(n, [texts[arg] for arg in n.args])})"
            if uses[n] > 1 and uses[n] * texts[n].count(" ") >= 12:
                lines.append(f"Definition t{len(lines)} := {texts[n][1:-1]}.")
                texts[n] = f"t{len(lines) - 1}"
        most = max(len(self.symbols), len(self.formulas), len(self.steps))
        numbers = [f"Definition p{i} := {_binary(i)}." for i in range(1, most + 1)]
        return "\n".join([*numbers, *lines, body.format(*(texts[n] for n in self.terms))])


def _binary(number: int) -> str:
    return f"x{'OI'[number % 2]} p{number // 2}" if number > 1 else "xH"


def listed(items: Iterable[str]) -> str:
    return f"[{'; '.join(items)}]"


def long_list(name: str, kind: str, items: Sequence[str]) -> Iterator[str]:
    starts = range(0, len(items), _CHUNK)
    for start in starts:
        yield f"Definition {name}_{start} :=\n  [" + ";\n   ".join(items[start : start + _CHUNK]) + "]."
    yield f"Definition {name} : list {kind} := concat {listed(f'{name}_{start}' for start in starts)}."
