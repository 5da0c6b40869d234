"""Answering a question. Each answer is one of the ordinary corrections."""

from streamad.curation.corrections import assign, confirm, merge, reject
from streamad.stages import Engine
from streamad.stages.questions.sides import open_question
from streamad.store.corrections import Correction


def answer(engine: Engine, question_id: str, yes: bool, who: str, note: str = "") -> Correction:
    """Make the change that a question proposes, or keep it from being made or proposed again.

    In a merge, the larger author keeps its id.
    """
    found = open_question(engine.store, question_id)
    ids, keys = [author.home.author for author in found.authors], [m.key for m in found.b]
    if found.question.kind == "merge":
        return merge(engine, ids, who, note) if yes else reject(engine, keys, who, note, ids[0])
    if yes:
        return assign(engine, keys, None, who, note, as_group=True)
    return confirm(engine, keys, who, note, as_group=True)
