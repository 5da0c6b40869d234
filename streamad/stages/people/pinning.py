"""The edits that a review of people ends in."""

from dataclasses import dataclass, field

from msgspec import structs

from streamad.domain.decisions import Home
from streamad.domain.edits import Edit
from streamad.domain.mentions import Mention
from streamad.domain.people import REASON
from streamad.domain.triggers import fire
from streamad.stages.editor import BlockEditor
from streamad.stages.linking.authors import register_links


@dataclass
class Pinning:
    """Mentions to pin, by block. ``new`` authors are made, and ``divided`` ones regrouped."""

    pins: dict[str, list[tuple[Mention, Home]]] = field(default_factory=dict)
    new: set[str] = field(default_factory=set)
    divided: set[str] = field(default_factory=set)

    def apply(self, editor: BlockEditor) -> None:
        """Commit the pins. One whose mention has changed is left to the review that this causes."""
        self._edit(editor, set(), at_home=True)
        links = {(home, focus) for focus, pins in self.pins.items() for _, home in pins}
        self._edit(editor, register_links(editor, links)[1], at_home=False)

    def _edit(self, editor: BlockEditor, gone: set[str], *, at_home: bool) -> None:
        chosen = {
            focus: [
                (m, h) for m, h in pins if (h.block == focus) == at_home and h.author not in gone
            ]
            for focus, pins in self.pins.items()
        }

        def change(edits: list[Edit]) -> None:
            for edit in edits:
                _begin(edit)
                for was, home in chosen[edit.block.focus]:
                    if at_home and home.author in self.new:
                        edit.mint(home.author)
                    mention = edit.state.find(was.key)
                    if mention == was and (not at_home or edit.is_live(home.author)):
                        _pin(edit, was, edit.use(home))
                for author in {home.author for _, home in chosen[edit.block.focus]}:
                    _park_misfits(edit, author)
                for author in self.divided & edit.block.authors.keys():
                    # A rebuild would keep most of them beside the pins, whoever's they are.
                    for mention in [m for m in edit.block.authors[author].values() if not m.pinned]:
                        edit.move(mention, None, None, "rule_pin")

        editor.edit([focus for focus, pins in chosen.items() if pins], change)


def release(editor: BlockEditor, mentions: dict[str, list[Mention]]) -> None:
    """Unpin these mentions of each block. A rebuild then decides where they belong."""

    def change(edits: list[Edit]) -> None:
        for edit in edits:
            _begin(edit)
            for was in mentions[edit.block.focus]:
                if edit.state.find(was.key) == was:
                    edit.move(structs.replace(was, pinned=False), was.author, None, "kept")
                    _request_rebuild(edit)
            for author in {was.author or "" for was in mentions[edit.block.focus]}:
                _park_misfits(edit, author)

    editor.edit(mentions, change)


def _begin(edit: Edit) -> None:
    edit.cause = REASON
    edit.meta.epoch += 1


def _pin(edit: Edit, mention: Mention, author: str) -> None:
    edit.move(structs.replace(mention, pinned=True), author, None, REASON)
    if mention.author != author:
        _request_rebuild(edit)


def _park_misfits(edit: Edit, author: str) -> None:
    """Park the author's unpinned mentions on records where it has another slot."""
    members = sorted(edit.block.authors.get(author, {}).values(), key=lambda m: not m.pinned)
    slots: dict[str, int] = {}
    for mention in members:
        if slots.setdefault(mention.record, mention.slot) != mention.slot and not mention.pinned:
            edit.move(mention, None, None, "rule_same_record")


def _request_rebuild(edit: Edit) -> None:
    if edit.meta.trigger != "manual":
        fire(edit, "manual")
