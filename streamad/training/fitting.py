"""From corpora to a model."""

from collections import Counter
from collections.abc import Callable, Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from streamad.errors import StreamadError
from streamad.methods.profile.kernel.features import FEATURES
from streamad.model import Model, load_model
from streamad.model.scorer import average_of
from streamad.training.cases import Case, read_cases
from streamad.training.corpus import Corpus
from streamad.training.counting import Tally, count_background, tally
from streamad.training.examples import Examples, collect
from streamad.training.invented import INVENTED, STRANGERS
from streamad.training.lessons import lesson
from streamad.training.mixing import with_neighbours
from streamad.training.network import first_guess, fit_average, fit_scorer

ENOUGH_LABELS = 2000
"""With fewer, the shipped model is adjusted, as a new one would be far worse."""

_STEPS = (1500, 4000, 10_000, 20_000)
_NETWORKS = 5
_EXPLORE = -0.7
# A wrong merge draws others after it, so a pair of one person weighs this much less.
_CAUTION = 0.12
_SHARES = {"(pairs)": 0.15, "(e-mail)": 0.03, INVENTED: 0.2, STRANGERS: 0.12}


class Material(NamedTuple):
    """All that models are fitted to. It is read once, however many folds are then fitted."""

    tallies: list[Tally]
    cases: list[Case]
    common_words: Sequence[str] = ()


def prepare(
    corpora: Sequence[Corpus], unlabelled: Sequence[Corpus] = (), common_words: Sequence[str] = ()
) -> Material:
    """Read the corpora. ``unlabelled`` and ``common_words`` only add to the background."""
    tallies = [tally(corpus) for corpus in (*corpora, *unlabelled)]
    shipped = load_model()  # Extraction only asks it which names are common.
    by_corpus = [read_cases(corpus, shipped) for corpus in corpora]
    cases = with_neighbours(by_corpus, [*corpora, *unlabelled], shipped)
    return Material(tallies, cases, common_words)


def fit_model(
    corpora: Sequence[Corpus],
    unlabelled: Sequence[Corpus] = (),
    *,
    seed: int = 0,
    held_out: Callable[[str], bool] = lambda focus: False,
    report: Callable[[str], None] = lambda line: None,
) -> Model:
    return fit_material(prepare(corpora, unlabelled), seed=seed, held_out=held_out, report=report)


def fit_material(
    material: Material,
    *,
    seed: int = 0,
    held_out: Callable[[str], bool] = lambda focus: False,
    report: Callable[[str], None] = lambda line: None,
) -> Model:
    """Nothing is learnt from the labels of ``held_out`` focus names."""
    cases = [case for case in material.cases if not held_out(case.focus)]
    labels = sum(len(case.people) for case in cases)
    if labels >= ENOUGH_LABELS:
        background = count_background(material.tallies, held_out, material.common_words)
        return fit_cases(cases, Model(background, first_guess()), seed, report)
    report(f"only {labels} labelled mentions: adjusting the shipped model")
    shipped, random = load_model(), np.random.default_rng(seed)
    shipped = Model(shipped.background, shipped.scorer.reading(FEATURES))
    examples = _collect(cases, shipped, random, everything=True)
    steps = 50 + labels // 4
    nudged = [fit_scorer(examples, steps, random, start) for start in shipped.scorer.networks()]
    return Model(shipped.background, average_of(nudged))


def fit_cases(
    cases: Sequence[Case], model: Model, seed: int, report: Callable[[str], None]
) -> Model:
    """Each pass clusters with the last pass's scorer, and fits a new one to what that met."""
    random, chooser = np.random.default_rng(seed), Random(seed)
    for number, steps in enumerate(_STEPS, 1):
        last = number == len(_STEPS)
        examples = _collect(lesson(cases, model.background, chooser, last=last), model, random)
        report(f"pass {number} of {len(_STEPS)}: {len(examples.same):,} pairs")
        scorer = fit_average(examples, steps, random, _NETWORKS if last else 1)
        model = Model(model.background, scorer)
    return model


def _collect(
    cases: Sequence[Case], model: Model, random: np.random.Generator, *, everything: bool = False
) -> Examples:
    examples = collect(cases, model, _EXPLORE, random, everything=everything)
    if not len(examples.same):
        raise StreamadError(
            "nothing to learn from: label at least two mentions with compatible names, "
            "on different records"
        )
    return _balanced(examples, cases)


def _balanced(examples: Examples, cases: Sequence[Case]) -> Examples:
    """Each source weighs about the same, and a giant block less than its share of the pairs."""
    case = examples.case
    weight = examples.weight / np.maximum(np.bincount(case, examples.weight) / 500, 1)[case] ** 0.5
    labels = Counter[str]()
    for one in cases:
        labels[one.source] += len(one.people)
    names = sorted(labels)
    shares = np.array(
        [
            _SHARES.get(name.rpartition(" ")[2], 1) * min(labels[name] / ENOUGH_LABELS, 1)
            for name in names
        ]
    )
    source = np.array([names.index(one.source) for one in cases])[case]
    weight *= shares[source] / np.bincount(source, weight)[source]
    weight *= np.array([one.weight for one in cases])[case] * (1 - _CAUTION * examples.same)
    return examples._replace(weight=weight.astype(np.float32))
