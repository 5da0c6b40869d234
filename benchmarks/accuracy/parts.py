"""The parts of the benchmark. Each gives rows of figures, and says which miss their goals."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from benchmarks.accuracy.folds import trials
from benchmarks.accuracy.instalments import run_in_parts
from benchmarks.accuracy.running import Store, run_once, through_kafka
from benchmarks.accuracy.sets import (
    FITTED,
    NEVER_FITTED,
    UNLABELLED,
    Figures,
    Ids,
    LabelledSet,
    commonest,
    records_of,
)
from benchmarks.accuracy.shapes import SHAPES
from streamad.domain.mentions import Key
from streamad.records import Record
from tests.support.cases import failing_cases, read_cases

# The goals, in B-cubed F1 but for the last.
_LOSS_IN_A_LARGER_STORE = 0.01
_LOSS_IN_A_SEARCH = 0.02
_LOSS_BY_A_SHAPE = 0.01
_GAIN_BY_REPOSITORIES = 0.015
_OWN_LIST_IN_ONE_AUTHOR = 0.94

_AMBIGUOUS = ("arnetminer", "qian", "pubmed_song", "andez")
_SEARCHED = ("arnetminer", "qian", "andez")
_IN_PARTS = (*_AMBIGUOUS, "han", "cota")
_HARSHEST_SHAPES = ("one university", "unknown language")
_COMMONEST_NAMES, _MOST_PROLIFIC = 10, 20
_SCORE_BANDS = (0.0, 0.7, 0.9, 0.99)


class Row(NamedTuple):
    name: str
    figures: Figures
    meets_goal: bool = True


@dataclass
class Benchmark:
    """The parts, on those of the ``sets`` that each is meant for. ``padding`` names other sets."""

    data: Path
    models: Sequence[Path]
    sets: Sequence[str] = FITTED + NEVER_FITTED
    padding: Sequence[str] = ("russia", "chula", UNLABELLED)
    _alone: dict[str, Ids] = field(default_factory=dict)

    def alone(self) -> Iterator[Row]:
        """Each set in a store of its own."""
        for each in self._among(self.sets):
            yield Row(each.name, each.scores(self._ids_alone(each)))

    def mixed(self) -> Iterator[Row]:
        """All sets in one store. It also shows the hard mentions, and how true the scores are."""
        with tempfile.TemporaryDirectory() as folder:
            store = Store(folder, self.models)
            store.run(*self._paths(*self.sets, UNLABELLED), wide=True)
            ids, chances = store.column("author_id"), store.column("score")
        for each in self._among(self.sets):
            yield self._beside_alone(each, ids)
        for each in self._among(self.sets):
            hard = each.hard_mentions().items()
            yield Row(f"{each.name}, F1 of", {k: each.scores(ids, keys)["F1"] for k, keys in hard})
        for each in self._among(self.sets):
            yield Row(f"{each.name}, right if", _calibration(each.people, ids, chances))

    def padded(self) -> Iterator[Row]:
        """Each set of ambiguous names, with only unrelated sets added."""
        for each in self._among(_IN_PARTS):
            ids = run_once(self.models, *self._paths(each.name, *self.padding))
            yield self._beside_alone(each, ids)

    def searches(self) -> Iterator[Row]:
        """The records of each of a set's commonest names, in a store of their own."""
        for each in self._among(_SEARCHED):
            corpus, ids = each.corpus(), {}
            for keys in commonest(each.blocks, _COMMONEST_NAMES):
                found = run_once(self.models, records_of(corpus, keys))
                ids |= {key: found[key] and f"{each.blocks[key]} {found[key]}" for key in keys}
            in_set, figures = each.scores(self._ids_alone(each), ids)["F1"], each.scores(ids, ids)
            meets_goal = figures["F1"] >= in_set - _LOSS_IN_A_SEARCH
            yield Row(each.name, figures | {"in the set": in_set}, meets_goal)

    def own_lists(self) -> Iterator[Row]:
        """The papers of each of a set's most prolific people, in a store of their own."""
        shares = []
        for each in self._among(FITTED):
            corpus = each.corpus()
            for keys in commonest(each.people, _MOST_PROLIFIC):
                ids = run_once(self.models, records_of(corpus, keys))
                shares.append(max(Counter(ids[key] for key in keys).values()) / len(keys))
        if shares:
            mean = fmean(shares)
            yield Row("mean", {"in one author": mean}, mean >= _OWN_LIST_IN_ONE_AUTHOR)

    def shapes(self, names: Sequence[str] = tuple(SHAPES)) -> Iterator[Row]:
        """Each shape beside its plain counterpart, as a mean over the sets of ambiguous names."""
        found: dict[str, float] = {}
        for name in names:
            found[name] = self._shaped(name, lambda _, records: run_once(self.models, records))
            if plain := SHAPES[name].plain:
                least = _GAIN_BY_REPOSITORIES if name == "repositories" else -_LOSS_BY_A_SHAPE
                figures = {"F1": found[name], "plain": found[plain]}
                yield Row(name, figures, found[name] - found[plain] >= least)

    def cases(self) -> Iterator[Row]:
        """The invented cases, with the shipped model."""
        cases = read_cases()
        failing = failing_cases(cases)
        yield Row("all", {"hold": 1 - len(failing) / len(cases)}, not failing)

    def instalments(self) -> Iterator[Row]:
        """Each set of ambiguous names, and the harshest shapes, fed in parts."""
        for each in self._among(_IN_PARTS):
            records = list(each.corpus().records.values())
            ids, figures = run_in_parts(self.models, records, each.people, 10)
            yield Row(each.name, {"F1": each.scores(ids)["F1"]} | figures)

        def in_parts(each: LabelledSet, records: list[Record]) -> Ids:
            return run_in_parts(self.models, records, each.people, 4)[0]

        for name in _HARSHEST_SHAPES:
            yield Row(name, {"F1": self._shaped(name, in_parts)})

    def kafka(self) -> Iterator[Row]:
        """arnetminer published into a store that holds russia, and the harshest shapes."""
        for each in self._among(["arnetminer"]):
            ids = through_kafka(trials(each, self.models), *self._paths("russia"))
            yield self._beside_alone(each, ids)

        def published(each: LabelledSet, records: list[Record]) -> Ids:
            return through_kafka(replace(t, records=records) for t in trials(each, self.models))

        for name in _HARSHEST_SHAPES:
            yield Row(name, {"F1": self._shaped(name, published)})

    def _among(self, names: Sequence[str]) -> list[LabelledSet]:
        return [LabelledSet(self.data, name) for name in names if name in self.sets]

    def _paths(self, *names: str) -> list[Path]:
        return [LabelledSet(self.data, name).path for name in names]

    def _ids_alone(self, each: LabelledSet) -> Ids:
        if each.name not in self._alone:
            ids = run_once(self.models, each.path)
            self._alone[each.name] = {key: ids[key] for key in each.people}
        return self._alone[each.name]

    def _beside_alone(self, each: LabelledSet, ids: Ids) -> Row:
        figures, alone = each.scores(ids), each.scores(self._ids_alone(each))["F1"]
        meets_goal = figures["F1"] >= alone - _LOSS_IN_A_LARGER_STORE
        return Row(each.name, figures | {"alone": alone}, meets_goal)

    def _shaped(self, name: str, route: Callable[[LabelledSet, list[Record]], Ids]) -> float:
        """The mean F1 of the sets in this shape, when they go by this route."""
        found = []
        for each in self._among(_AMBIGUOUS):
            records = list(SHAPES[name].of(each.corpus().records, each.people))
            found.append(each.scores(route(each, records))["F1"])
        return fmean(found)


def _calibration(people: Mapping[Key, str], ids: Ids, chances: Mapping[Key, str]) -> Figures:
    """For each band of scores, how often a mention is the person that its author mostly is."""
    members: dict[str, Counter[str]] = defaultdict(Counter)
    for key, person in people.items():
        members[ids[key]][person] += 1
    bands = defaultdict(list)
    for key, person in people.items():
        if chances[key] and (others := members[ids[key]] - Counter([person])):
            band = max(least for least in _SCORE_BANDS if float(chances[key]) >= least)
            bands[band].append(others[person] == max(others.values()))
    return {f"from {band}": fmean(right) for band, right in sorted(bands.items())}
