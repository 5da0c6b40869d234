"""Cross-validation by name: a block is scored by a method that never learnt from its names."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace

from streamad.evaluation.dataset import Dataset, LabelledBlock
from streamad.methods import load_method
from streamad.methods.papers.adapter.citations import Library
from streamad.methods.papers.adapter.learning import TooFewLabelsError
from streamad.methods.papers.adapter.published import Example, Learner, PublishedMethod
from streamad.methods.protocol import Method
from streamad.model import Model
from streamad.settings import Settings
from streamad.training.corpus import fold_of
from streamad.training.fitting import fit_model

LEAST_LABELS = 200
"""With fewer outside a fold, the shipped fit is scored in place of a new one."""


@dataclass(frozen=True)
class Trial:
    """A method, and the blocks that it is to be scored on. ``model`` is the profile method's."""

    method: Method
    model: Model
    blocks: Sequence[LabelledBlock]
    fit: str = "shipped"


def split_blocks(blocks: Sequence[LabelledBlock], folds: int) -> list[list[LabelledBlock]]:
    parts: list[list[LabelledBlock]] = [[] for _ in range(folds)]
    for block in blocks:
        parts[fold_of(block.focus, folds)].append(block)
    return parts


def focus_names(blocks: Sequence[LabelledBlock]) -> set[str]:
    return {mention.parsed.focus for block in blocks for mention in block.mentions}


def examples(datasets: Sequence[Dataset], held_out: Collection[str] = ()) -> list[Example]:
    """The blocks in which no name is held out."""
    return [
        (Library(dataset.papers).citations(block.mentions), block.people)
        for dataset in datasets
        for block in dataset.blocks
        if not any(mention.parsed.focus in held_out for mention in block.mentions)
    ]


def learns(settings: Settings, method: Method) -> bool:
    if isinstance(method, PublishedMethod):
        return isinstance(method.approach, Learner)
    return not settings.model


def plan_trials(
    settings: Settings, model: Model, dataset: Dataset, folds: int, report: Callable[[str], None]
) -> list[Trial]:
    """One trial for each fold, or a single one if nothing is to be learnt."""
    method = load_method(settings, model)
    if not folds or not learns(settings, method):
        return [Trial(method, model, dataset.blocks)]
    trials = []
    for number, blocks in enumerate(split_blocks(dataset.blocks, folds), 1):
        if blocks:
            report(f"{settings.method}: fold {number} of {folds}")
            trial = Trial(method, model, blocks)
            try:
                trials.append(_refit(trial, settings, dataset))
            except TooFewLabelsError:
                report(
                    f"{settings.method}: the other folds have too few labels; using the shipped fit"
                )
                trials.append(trial)
    return trials


def _refit(trial: Trial, settings: Settings, dataset: Dataset) -> Trial:
    held_out = focus_names(trial.blocks)
    known = examples([dataset], held_out)
    if sum(len(people) for _, people in known if len(people) > 1) < LEAST_LABELS:
        raise TooFewLabelsError
    if isinstance(trial.method, PublishedMethod) and isinstance(trial.method.approach, Learner):
        method = PublishedMethod(trial.method.approach.refit(known))
        return replace(trial, method=method, fit="cross-validated")
    model = fit_model([dataset.corpus], held_out=held_out.__contains__)
    # Given few labels, training only adjusts the shipped model, which may know these very names.
    adjusted = replace(model, scorer=trial.model.scorer).digest == trial.model.digest
    fit = "shipped and adjusted" if adjusted else "cross-validated"
    return Trial(load_method(settings, model), model, trial.blocks, fit)
