"""Choosing the tests for each mutant, and remembering which mutants are dead."""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from hashlib import sha256
from pathlib import Path

from tools.mutate import running
from tools.mutate.mutants import Mutant, Source
from tools.mutate.running import Baseline, Death, Test, Trial


def _digest(source: Source) -> str:
    return sha256(source.text.encode()).hexdigest()


class Journal:
    """One line for each death. A death stands while its source file is the same; after that it is a hint."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._entries: dict[str, tuple[str, Death]] = {}
        self.reload()

    def reload(self) -> None:
        text = self._path.read_text(encoding="utf-8") if self._path.exists() else ""
        for line in text.split("\n")[:-1]:
            key, digest, test, timed_out = json.loads(line)
            self._entries[key] = digest, Death(test, timed_out)

    def record(self, mutant: Mutant, death: Death) -> None:
        self._entries[mutant.key] = _digest(mutant.source), death
        with self._path.open("a", encoding="utf-8") as stream:
            stream.write(json.dumps([mutant.key, _digest(mutant.source), death.test, death.timed_out]) + "\n")

    def death(self, mutant: Mutant) -> Death | None:
        digest, death = self._entries.get(mutant.key, (None, None))
        return death if digest == _digest(mutant.source) else None

    def hint(self, mutant: Mutant) -> str | None:
        return self._entries[mutant.key][1].test if mutant.key in self._entries else None


class Campaign:
    """A mutant faces every test that runs it. One that is `explained` faces only `budget` seconds of them."""

    def __init__(
        self,
        sources: Sequence[Source],
        folders: Sequence[str],
        journal: Journal,
        explained: set[str],
        budget: float,
    ) -> None:
        self._sources, self._folders, self._journal = sources, folders, journal
        self._explained, self._budget = explained, budget
        self.baseline: Baseline = running.baseline(sources, folders)
        self._kills: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
        self._passes_alone: dict[str, bool] = {}

    def run(self) -> None:
        def alive() -> list[Mutant]:
            self._journal.reload()
            return [m for source in self._sources for m in source.mutants if not self._journal.death(m)]

        def hunt_in_functions(trial: Trial) -> None:
            for mutant in alive():
                if mutant.in_function:
                    self._hunt(mutant, self._reaching(mutant), trial)

        running.imported_once(self._sources, self._folders, hunt_in_functions)
        for mutant in alive():
            if mutant.position in self.baseline.on_import or not mutant.in_function:
                self._hunt_on_import(mutant)
            elif mutant.key not in self._explained:  # a closure that already exists may not have taken it
                self._hunt(mutant, self._reaching(mutant), running.imported_afresh)

    def _reaching(self, mutant: Mutant) -> list[Test]:
        return [test for test in self.baseline.tests if mutant.position in test.reaches]

    def _hunt_on_import(self, mutant: Mutant) -> None:
        """First the tests that run the mutant's module or only inspect the package, then all the others."""
        likely: list[Test] = []
        others: list[Test] = []
        for test in self.baseline.tests:
            uses = not test.reaches or any(at[0] == mutant.source.name for at in test.reaches)
            (likely if uses else others).append(test)
        self._hunt(mutant, likely, running.imported_afresh)
        if not self._journal.death(mutant) and mutant.key not in self._explained:
            self._hunt(mutant, others, running.imported_afresh)

    def _hunt(self, mutant: Mutant, tests: list[Test], trial: Trial) -> None:
        near, far = self._kills[mutant.source.name, mutant.scope], self._kills[mutant.source.name, "*"]
        hint = self._journal.hint(mutant)
        tests = sorted(
            tests, key=lambda t: (t.name != hint, t.seconds / (1 + 20 * near[t.name] + far[t.name]))
        )
        if mutant.key in self._explained:
            tests = self._affordable(tests)
        while chosen := [t for t in tests if self._passes_alone.get(t.name, True)]:
            death = trial(mutant, chosen)
            if death is None:
                return
            if death.test not in self._passes_alone:
                self._passes_alone[death.test] = (
                    trial(None, [t for t in chosen if t.name == death.test]) is None
                )
            if self._passes_alone[death.test]:
                near[death.test] += 1
                far[death.test] += 1
                self._journal.record(mutant, death)
                return

    def _affordable(self, tests: list[Test]) -> list[Test]:
        chosen, spent = [], 0.0
        for test in tests:
            if spent < self._budget:
                chosen.append(test)
                spent += test.seconds
        return chosen
