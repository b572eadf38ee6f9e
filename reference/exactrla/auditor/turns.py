"""The turns that every auditor takes: it makes a request, is given the answer, and moves to a new state."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from exactrla.auditor import game
from exactrla.auditor.game import Observation, Progress, Request, State, Verdict
from exactrla.exact.errors import InputError


class StateMachine(ABC):
    """An auditor is its first state. Each state knows its own request, and the state that follows."""

    @property
    @abstractmethod
    def start(self) -> State:
        """The state before any observation. It is a `Verdict` if the files alone decide."""

    def request(self, state: State) -> Request | Verdict:
        """What the auditor needs next, or its verdict."""
        return state if isinstance(state, Verdict) else state.request()

    def step(self, state: State, observation: Observation) -> State:
        """The state after the answer to `request(state)`. An answer that cannot be one is an `InputError`."""
        if isinstance(state, Verdict):
            raise InputError("the audit has ended")
        return state.step(game.exactly(observation))

    def run(self, answer: Callable[[Request], Observation]) -> Verdict:
        """The verdict of a whole audit in which `answer` plays the election."""
        state = self.start
        while not isinstance(state, Verdict):
            state = self.step(state, answer(state.request()))
        return state

    def progress(self, state: State) -> Progress:
        """The stage, its counts and its risk so far. For a verdict, where the audit stood when it ended."""
        running = state.last if isinstance(state, Verdict) else state
        return Progress("start") if running is None else running.progress()
