from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, ClassVar, Generic, TypeVar

from django.urls import reverse

from labvalid.accounts.models import Person
from labvalid.documents.models import Draft, Signed
from labvalid.documents.snapshot import BaseSnapshot

D = TypeVar("D", bound=Draft)
P = TypeVar("P", bound=Signed)
S = TypeVar("S", bound=BaseSnapshot)

Fact = tuple[str, str]


class Procedure(ABC, Generic[D, P, S]):
    """What is a kind of document's own. The shared services and views do the rest."""

    drafts: type[D]
    signed: type[P]
    snapshots: type[S]
    text_template: ClassVar[str]
    """The document itself, for the screen and the PDF."""
    signing_template: ClassVar[str]
    """Extends documents/signing.html with what a signer should see at a glance."""
    routes: ClassVar[tuple[str, str]]
    """What the names of its routes begin with: those of a draft, and those of a signed document."""

    @abstractmethod
    def freeze(self, draft: D, token: str = "") -> S:
        """`token` is that of the document about to be signed."""

    @abstractmethod
    def check(self, draft: D, snapshot: S) -> None:
        """Raises `ValidationError` unless the draft may be signed."""

    @abstractmethod
    def facts(self, snapshot: S) -> Iterator[Fact]:
        """All that it says, each under a name, for telling what has changed."""

    @abstractmethod
    def text_context(self, snapshot: S) -> dict[str, Any]: ...

    def signing_context(self, snapshot: S, draft: D, signed: P | None) -> dict[str, Any]:
        return self.text_context(snapshot)

    def completion_url(self, draft: D) -> str:
        """Where a draft that cannot be signed yet is taken further."""
        return draft.get_absolute_url()

    def enclosures(self, draft: D) -> Mapping[int, bytes]:
        """The contents of its snapshot's `embedded_reports`, by id."""
        return {}

    def later_signers(self, draft: D) -> Iterable[Person]:
        """Everyone who may give a signature after the first."""
        return Person.objects.holding(*(role for step in list(self.signed.STEPS)[1:] for role in step.roles))

    def check_approval(self, signed: P) -> None:
        """Raises `ValidationError` if something has happened since the first signature that forbids the next."""
        return

    def approve(self, signed: P) -> None:
        """Sets what follows from the last signature."""
        return

    def stored_snapshot(self, signed: P) -> S:
        return self.snapshots.model_validate_json(signed.stored("snapshot"))

    def urls(self, draft: D, signed: P | None = None) -> dict[str, str]:
        before, after = self.routes
        name = draft._meta.model_name
        found = {action: reverse(f"{name}_{action}", args=[draft.pk]) for action in ("history", "revise")}
        if signed:
            actions = ("page", "pdf", "changes", "return", "withdraw")
            return found | {action: reverse(f"{after}_{action}", args=[signed.pk]) for action in actions}
        names = {"page": "preview", "pdf": "preview_pdf", "changes": "draft_changes"}
        return found | {action: reverse(before + name, args=[draft.pk]) for action, name in names.items()}


AnyProcedure = Procedure[Any, Any, Any]
