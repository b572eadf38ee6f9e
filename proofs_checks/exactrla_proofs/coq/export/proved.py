"""Proved.v: the data, one run of the checker, and a theorem for each proposition."""

from collections.abc import Sequence

from exactrla_proofs import outside
from exactrla_proofs.coq import propositions, syntax
from exactrla_proofs.coq.export.clauses import Derivation, Table
from exactrla_proofs.coq.export.data import Writer, listed, long_list
from exactrla_proofs.coq.propositions import Proposition
from exactrla_proofs.coq.syntax import Symbol, shaped


def _part(symbol: Symbol) -> str:
    return "truth" if symbol.is_predicate else "number"


def _read(writer: Writer, symbol: Symbol) -> str:
    """The symbol's value in the world w."""
    names = ["x", "y"][: symbol.arity]
    value = f"{_part(symbol)} (w p{writer.symbol(symbol)} {' '.join([*names, '0', '0'][:2])})"
    return f"(fun {' '.join(names)} => {value})" if names else f"({value})"


def _variables(symbols: Sequence[Symbol]) -> list[str]:
    return [f"v{place}" for place in range(len(symbols))]


def _world(writer: Writer, symbols: Sequence[Symbol]) -> str:
    """The world in which the symbols have the values of their `_variables`."""
    text = "nowhere"
    for symbol, variable in zip(symbols, _variables(symbols), strict=True):
        text = f"(with_{_part(symbol)}{symbol.arity} p{writer.symbol(symbol)} {variable} {text})"
    return text


def _result(writer: Writer, stated: Proposition) -> str:
    """An outside result in the checker's form, from its proof in OutsideProofs.v."""
    proof = " ".join([f"{stated.name}_proved", *(_read(writer, each) for each in stated.universal)])
    if not stated.witnesses:
        return (
            f"Definition {stated.name}_result := of_valid {writer.term(stated.formula)} (fun w => {proof})."
        )
    names = listed(f"p{writer.symbol(each)}" for each in stated.existential)
    given = writer.term(syntax.joined("And", [shaped(each) for each in stated.given]))
    hypotheses = [f"H{place}" for place in range(len(stated.given))]
    return (
        f"Definition {stated.name}_result : result.\nProof.\n"
        f"  refine (Result {names} {given} {writer.term(stated.claim)} _).\n"
        f"  intros w ({' & '.join(hypotheses)}).\n"
        f"  destruct ({proof} {' '.join(hypotheses)})\n"
        f"    as ({' & '.join(_variables(stated.existential))} & H).\n"
        f"  exists {_world(writer, stated.existential)}. exact H.\nDefined."
    )


def _theorem(writer: Writer, place: int, stated: Proposition) -> str:
    """Coq compares the statement with the meaning of the goal when it comes to `Qed`."""
    proof = f"goals_hold {place} {_world(writer, stated.universal)}"
    if stated.universal:
        proof = f"fun {' '.join(_variables(stated.universal))} => {proof}"
    return f"Theorem {stated.name} : {stated.name}_statement.\nProof. exact_no_check ({proof}). Qed.\n"


def text(table: Table, proofs: Sequence[tuple[Proposition, Derivation]]) -> str:
    writer = Writer(table, [derivation for _, derivation in proofs])
    by_name = {result.name: propositions.of_outside(result) for result in outside.RESULTS}
    cited = [by_name[name] for name in writer.results if name in by_name]
    body = [
        *(_result(writer, each) for each in cited),
        f"Definition results := laws ++ {listed(f'{each.name}_result' for each in cited)}.",
        *long_list("formulas", "formula", [writer.formula(number) for number in writer.formulas]),
        *long_list("steps", "derivation", [writer.rule(each) for each in writer.steps]),
        *long_list(
            "goals",
            "(term * derivation)",
            [f"({writer.term(p.formula)}, {writer.derivation(d)})" for p, d in proofs],
        ),
        "Lemma accepted : check results formulas steps goals = true.",
        "Proof. vm_cast_no_check (eq_refl true). Qed.",
        "Definition goals_hold := check_sound results formulas steps goals accepted.",
    ]
    theorems = [_theorem(writer, place, stated) for place, (stated, _) in enumerate(proofs)]
    return propositions.theory(
        "The derivations of the statements, which the checker of KernelChecker.v accepts.",
        ["Statements", *(["OutsideStatements", "OutsideProofs"] if cited else []), "KernelLaws"],
        ["Module Data.", writer.text("\n".join(body)), "End Data.\nImport Data.\n", *theorems],
    )
