"""Cross-validation by name, in memory: each block is clustered by a model that never saw it."""

from collections.abc import Callable

from streamad.methods.accuracy import Scores, score_block
from streamad.training.corpus import fold_of
from streamad.training.examples import cluster_cases
from streamad.training.fitting import Material, fit_material


def in_fold(fold: int, folds: int) -> Callable[[str], bool]:
    return lambda focus: fold_of(focus, folds) == fold


def cross_validate(
    material: Material, folds: int, seed: int, report: Callable[[str], None]
) -> dict[str, Scores]:
    """Each source's scores, over its blocks with two or more labelled mentions."""
    outcomes: dict[str, list[tuple[str, int]]] = {}
    for fold in range(folds):
        held_out = in_fold(fold, folds)
        if not (cases := [case for case in material.cases if held_out(case.focus)]):
            continue
        report(f"fold {fold} of 0 to {folds - 1}")
        model = fit_material(material, seed=seed, held_out=held_out, report=report)
        for case, person, cluster in cluster_cases(cases, model, 0.0):
            outcomes.setdefault(case.source, []).append((person, cluster * folds + fold))
    return {
        source: score_block([p for p, _ in rows], [c for _, c in rows], accuracy=False)
        for source, rows in sorted(outcomes.items())
        if not source.endswith(("(pairs)", "(e-mail)"))
    }
