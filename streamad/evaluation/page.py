"""The HTML report: scores, threshold curves, heat maps and dendrograms in one file."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import jinja2
import numpy as np

from streamad.evaluation import drawing
from streamad.evaluation.dataset import Dataset, LabelledBlock
from streamad.evaluation.folds import Trial
from streamad.evaluation.results import Report, cluster_blocks, score_clusters
from streamad.methods import load_method
from streamad.methods.accuracy import Scores
from streamad.methods.papers.adapter.citations import Library
from streamad.methods.papers.adapter.linkage import Linkage, cut_at, tree
from streamad.methods.papers.adapter.published import PublishedMethod
from streamad.methods.papers.adapter.terms import Labels, Matrix
from streamad.settings import Settings

_DISTANCES = (0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.99)
_CURVES = ("b3_f1", "pairwise_f1", "cluster_f1")
_FIELDS = Scores.__struct_fields__[3:]
_LARGEST = 2_000
_PICTURED_BLOCKS = 5
_PICTURED_MENTIONS = 150
_LISTED_BLOCKS = 200


@dataclass(frozen=True)
class View:
    """What is drawn of one method. ``pictures`` has a heat map and a dendrogram for some blocks."""

    method: str
    how: str
    curves: dict[str, str]
    pictures: dict[str, tuple[str, drawing.Dendrogram]]


def make_view(name: str, trials: Sequence[Trial], dataset: Dataset) -> View | None:
    """None if no block is small enough to draw."""
    blocks = [block for block in dataset.blocks if len(block.mentions) <= _LARGEST]
    if not blocks:
        return None
    first, pictured = trials[0].method, {block.name for block in _pictured(dataset)}
    linkage: Linkage = first.approach.linkage if isinstance(first, PublishedMethod) else "average"
    cuts, pictures = {}, {}
    for trial in trials:
        for block, similarity, found in _sweep(trial, dataset):
            cuts[block.name] = found
            if block.name in pictured:
                shown = _shown(block)
                sample = similarity[np.ix_(shown, shown)]
                np.fill_diagonal(sample, 1)
                people = np.unique(block.people[shown], return_inverse=True)[1]
                branches = drawing.dendrogram(tree(sample, linkage), people)
                pictures[block.name] = drawing.heat_map(sample), branches
    scores = [
        score_clusters(blocks, {key: cut[i] for key, cut in cuts.items()}, accuracy=False)[0]
        for i in range(len(_DISTANCES))
    ]
    curves = {f: drawing.polyline(_DISTANCES, [getattr(s, f) for s in scores]) for f in _CURVES}
    published = isinstance(first, PublishedMethod)
    return View(name, f"{linkage} linkage" if published else "rebuilt each time", curves, pictures)


def render(report: Report, views: Sequence[View], dataset: Dataset) -> str:
    loader = jinja2.PackageLoader("streamad.evaluation")
    pages = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    people = {block.name: block.people[_shown(block)] for block in _pictured(dataset)}
    overall = [result.overall for result in report.results]
    return pages.get_template("report.html").render(
        report=report,
        by_method={result.method: result for result in report.results},
        fields=_FIELDS,
        best={f: max(getattr(s, f) for s in overall) for f in _FIELDS} if overall[1:] else {},
        views=views,
        ideals={name: drawing.heat_map(1.0 * (p[:, None] == p)) for name, p in people.items()},
        largest=_LARGEST,
        shown=_PICTURED_MENTIONS,
        listed=_LISTED_BLOCKS,
    )


def _sweep(trial: Trial, dataset: Dataset) -> Iterator[tuple[LabelledBlock, Matrix, list[Labels]]]:
    """Each block with its similarities, and its clusters at each of the distances."""
    blocks = [block for block in trial.blocks if len(block.mentions) <= _LARGEST]
    if not isinstance(trial.method, PublishedMethod):
        # Profiles give no score to a pair: two mentions are as alike as the strictest threshold
        # that joins them.
        methods = [
            load_method(Settings(threshold=round(1 - d, 2)), trial.model) for d in _DISTANCES
        ]
        runs = [cluster_blocks(method, blocks, dataset.papers, rules=False) for method in methods]
        for block in blocks:
            cuts = [run[block.name] for run in runs]
            similarity = np.zeros((len(block.mentions),) * 2, np.float32)
            for distance, cut in reversed(list(zip(_DISTANCES, cuts, strict=True))):
                similarity[cut[:, None] == cut] = 1 - distance
            yield block, similarity, cuts
        return
    approach, library = trial.method.approach, Library(dataset.papers)
    for block in blocks:
        if (size := len(block.mentions)) == 1:
            yield block, np.ones((1, 1)), [np.zeros(1, int)] * len(_DISTANCES)
            continue
        alike = approach.similarity(library.citations(block.mentions), size, library)
        merges = tree(alike, approach.linkage)
        yield block, alike, [cut_at(merges, distance) for distance in _DISTANCES]


def _pictured(dataset: Dataset) -> list[LabelledBlock]:
    """The blocks with most mentions beside their largest person; a legible size comes first."""

    def interest(block: LabelledBlock) -> tuple[bool, int]:
        others = len(block.people) - int(np.unique(block.people, return_counts=True)[1].max())
        return others > 10 and len(block.people) <= 2 * _PICTURED_MENTIONS, others

    blocks = [block for block in dataset.blocks if 1 < len(block.mentions) <= _LARGEST]
    return sorted(blocks, key=interest, reverse=True)[:_PICTURED_BLOCKS]


def _shown(block: LabelledBlock) -> Labels:
    """An even sample of the block's mentions, sorted by person, the most prolific first."""
    _, person, papers = np.unique(block.people, return_inverse=True, return_counts=True)
    order = np.lexsort((person, -papers[person]))
    shown = min(len(order), _PICTURED_MENTIONS)
    sample: Labels = order[np.arange(shown) * len(order) // shown]
    return sample
