"""Wrong groupings for a curator to find, made by hand so that no model has to err."""

from streamad.stages.questions.stage import refresh_all
from streamad.views.questions import Filter, open_questions, select
from tests.support.pipeline import papers


def misplace(pipeline, records, to=None):
    """Give these records' first authors this id, or one new id, as a rebuild might."""

    def change(edits):
        (edit,) = edits
        author = to or edit.mint()
        for record in records:
            edit.move(edit.state.find((record["id"], 0)), author, 0.9, "rebuilt")

    head = pipeline.store.records.heads([records[0]["id"]])[records[0]["id"]]
    pipeline.engine.editor.edit([head.blocks[0]], change)


def load_mistakes(pipeline, strangers=3, load=None):
    """Wei Zhang has someone else's papers on ice, and Ann Quorn is divided into two authors."""
    ice, quorn = papers("ice", strangers), papers("compilers", 10, "Ann Quorn")
    (load or pipeline.load)(*papers("reef", strangers + 3), *ice, *quorn)
    misplace(pipeline, ice, pipeline.author("reef0"))
    misplace(pipeline, quorn[6:])


def asked(pipeline, **wanted):
    """The open questions in order, by their kind and the records on side b."""
    refresh_all(pipeline.engine)
    found = open_questions(pipeline.store, select(pipeline.store, Filter(**wanted)), "", 50)
    return {
        (each.question.kind, *sorted(m.record for m in each.b)): each.question for each, _ in found
    }
