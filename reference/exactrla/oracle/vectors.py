"""The vector file, laid out like Wycheproof's, and its JSON Schema."""

import json
from collections.abc import Iterable
from typing import Any

from exactrla.oracle.audit_vectors import AUDIT_FLAGS, audit_vectors
from exactrla.oracle.cases import FLAGS, cases_for
from exactrla.oracle.catalogue import CATALOGUE, function_named
from exactrla.oracle.kinds import text
from exactrla.oracle.protocol import to_json
from exactrla.planning.setting import members

FORMAT = 1
SCHEMA_NAME = "exactrla-vectors-1"
AUDIT = "audit"
"""The name of the group of whole audits."""


def _record(**properties: Any) -> dict[str, Any]:
    return {"type": "object", "properties": properties, "required": list(properties)}


def _array(items: dict[str, Any]) -> dict[str, Any]:
    return {"type": "array", "items": items}


_TEXT, _INTEGER, _OBJECT = {"type": "string"}, {"type": "integer"}, {"type": "object"}
_EVERY_TEST = {"tcId": _INTEGER, "comment": _TEXT, "flags": _array(_TEXT)}
_MARKED = _array({"type": "array", "prefixItems": [{"type": ["string", "null"]}, {"enum": [-1, 0, 1]}]})
_FUNCTION_TEST = _record(
    **_EVERY_TEST, args=_OBJECT, expected={"oneOf": [_record(value={}), _record(lo=_TEXT, hi=_TEXT)]}
)
_AUDIT_TEST = _record(
    **_EVERY_TEST,
    design=_OBJECT,
    limits=_record(draws=_INTEGER, batch_draws=_INTEGER, repeats=_INTEGER),
    election=_array(_record(coarse=_INTEGER, rows=_MARKED, ballots=_MARKED)),
    seed=_TEXT,
    steps=_array(_record(request=_TEXT, draws=_array(_INTEGER), observation={"type": ["integer", "object"]})),
    verdict={"enum": ["consistent", "inconclusive"]},
    failed={"type": ["string", "null"]},
)
SCHEMA = {
    "$schema": "https://json-schema.org/draft/2020-12/schema",
    "title": SCHEMA_NAME,
    **_record(
        format={"const": FORMAT},
        schema={"const": SCHEMA_NAME},
        seed=_TEXT,
        numberOfTests=_INTEGER,
        notes={"type": "object", "additionalProperties": _TEXT},
        testGroups=_array(
            {
                "oneOf": [
                    _record(fn=_TEXT, result=_TEXT, safe=_TEXT, tests=_array(_FUNCTION_TEST)),
                    _record(fn={"const": AUDIT}, tests=_array(_AUDIT_TEST)),
                ]
            }
        ),
    ),
}


def _group(name: str, seed: str) -> dict[str, Any]:
    if name == AUDIT:
        head, tests = {"fn": name}, list(audit_vectors(seed))
    else:
        function = function_named(name)
        head = {"fn": name, "result": function.result, "safe": function.safe}
        tests = [
            to_json(
                {"comment": case.comment, "flags": case.flags, "args": case.args, "expected": case.expected}
            )
            for case in cases_for(function, seed)
        ]
    return {**head, "tests": [{"tcId": number, **test} for number, test in enumerate(tests, 1)]}


def vectors(functions: Iterable[str] = (), seed: str = "0") -> dict[str, Any]:
    """The vectors of the named functions ("audit" for whole audits), or of all, as JSON data.

    The same version, functions and seed give the same data. A `tcId` counts within its group.
    """
    seed = text(900).read(seed, "seed")
    names = dict.fromkeys(map(str, members(functions, "functions"))) or [*CATALOGUE, AUDIT]
    groups = [_group(name, seed) for name in names]
    used = {flag for group in groups for test in group["tests"] for flag in test["flags"]}
    return {
        "format": FORMAT,
        "schema": SCHEMA_NAME,
        "seed": seed,
        "numberOfTests": sum(len(group["tests"]) for group in groups),
        "notes": {flag: note for flag, note in (FLAGS | AUDIT_FLAGS).items() if flag in used},
        "testGroups": groups,
    }


def vectors_text(document: Any, indent: str = "") -> str:
    """The document as JSON with one test a line, so that two versions can be compared."""
    if not isinstance(document, list | dict) or "tcId" in document:
        return json.dumps(document)
    inner = indent + "  "
    if isinstance(document, list):
        items, ends = [vectors_text(item, inner) for item in document], "[]"
    else:
        items, ends = (
            [f"{json.dumps(key)}: {vectors_text(item, inner)}" for key, item in document.items()],
            "{}",
        )
    return f"{ends[0]}\n{inner}" + f",\n{inner}".join(items) + f"\n{indent}{ends[1]}"
