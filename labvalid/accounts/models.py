import unicodedata
from functools import cached_property
from typing import ClassVar
from zoneinfo import available_timezones

from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator, RegexValidator
from django.db import models
from django.db.models.functions import Coalesce, NullIf
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from labvalid.web.alphabet import Alphabetical
from labvalid.web.records import Versioned
from labvalid.web.validators import validate_site_address


class Role(models.TextChoices):
    ANALYST = "analyst", _("Analyst")
    HEAD_OF_UNIT = "head_of_unit", _("Head of unit")
    QUALITY_MANAGER = "quality_manager", _("Quality manager")
    DIRECTOR = "director", _("Director")
    AUDITOR = "auditor", _("Auditor")
    ADMINISTRATOR = "administrator", _("Administrator")


MANAGERS = (Role.HEAD_OF_UNIT, Role.QUALITY_MANAGER, Role.DIRECTOR)
STAFF = (Role.ANALYST, *MANAGERS)
"""Those who sign, and who may read drafts."""
READERS = (*STAFF, Role.AUDITOR)
KEEPERS = (Role.QUALITY_MANAGER, Role.DIRECTOR)
"""Those who review and withdraw approved protocols."""


def validate_time_zone(name: str) -> None:
    if name not in available_timezones():
        raise ValidationError(_("“%(value)s” is not a time zone.") % {"value": name})


class Bilingual:
    """For records whose wording may have an English twin, in a field of the same name with `_en`."""

    def wording(self, field: str, language: str) -> str:
        return str(getattr(self, f"{field}_{language}", "") or getattr(self, field))


class Laboratory(Bilingual, Versioned):
    WORDING = ("organisation", "subordination", "name", "accreditation", "city")

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    organisation = models.CharField(_("Organisation"), max_length=200)
    subordination = models.CharField(_("Subordinate to"), max_length=200, blank=True)
    name = models.CharField(_("Laboratory"), max_length=200)
    accreditation = models.CharField(_("Accreditation"), max_length=200, blank=True)
    city = models.CharField(_("City"), max_length=100)
    organisation_en = models.CharField(_("Organisation, in English"), max_length=200, blank=True)
    subordination_en = models.CharField(_("Subordinate to, in English"), max_length=200, blank=True)
    name_en = models.CharField(_("Laboratory, in English"), max_length=200, blank=True)
    accreditation_en = models.CharField(_("Accreditation, in English"), max_length=200, blank=True)
    city_en = models.CharField(_("City, in English"), max_length=100, blank=True)
    logo = models.BinaryField(_("Logo"), blank=True, default=b"")
    language = models.CharField(_("Language"), max_length=5, choices=settings.LANGUAGES, default="en")
    time_zone = models.CharField(_("Time zone"), max_length=64, default="Europe/Kyiv", validators=[validate_time_zone])
    site_address = models.URLField(
        _("Address of this site"),
        blank=True,
        validators=[validate_site_address],
        help_text=_("As others reach it. With it, a protocol's title page gets a QR code that leads to its status."),
    )
    review_months = models.PositiveSmallIntegerField(
        _("Months until a method's review"),
        default=36,
        validators=[MinValueValidator(1), MaxValueValidator(240)],
    )
    rounding = models.CharField(
        _("Rounding of stated results"),
        max_length=10,
        choices=[
            ("default", _("GUM: the uncertainty to two digits")),
            ("mi1317", _("MI 1317: up, to two digits if it starts with 1 or 2, otherwise to one")),
        ],
        default="default",
    )

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_laboratory")]

    def __str__(self) -> str:
        return self.name

    def link(self, path: str) -> str:
        """Empty until the site's address is set."""
        return self.site_address and self.site_address.rstrip("/") + path


class People(BaseUserManager["Person"]):
    def get_by_natural_key(self, username: str | None) -> "Person":
        return self.get(username=Person.normalize_username(username or ""))

    def holding(self, *roles: Role) -> models.QuerySet["Person"]:
        """The active people who have any of them."""
        return self.filter(is_active=True, grants__role__in=roles).distinct()


class Person(Bilingual, Versioned, AbstractBaseUser):
    """Never deleted, only deactivated: signatures and history name them."""

    USERNAME_FIELD = "username"

    username = models.CharField(
        _("User name"),
        max_length=60,
        unique=True,
        validators=[RegexValidator(r"^[\w.@+-]+\Z", _("“%(value)s” may hold only letters, digits and . @ + - _"))],
    )
    name = models.CharField(_("Surname and initials"), max_length=150)
    position = models.CharField(_("Position"), max_length=150)
    name_en = models.CharField(_("Surname and initials, in English"), max_length=150, blank=True)
    position_en = models.CharField(_("Position, in English"), max_length=150, blank=True)
    email = models.EmailField(_("E-mail"), blank=True, help_text=_("For word that a protocol waits for them."))
    is_active = models.BooleanField(_("Active"), default=True)
    password_reset_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects: ClassVar[People] = People()

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    @classmethod
    def normalize_username(cls, username: str) -> str:
        return unicodedata.normalize("NFKC", username).casefold()

    @property
    def local_name(self) -> str:
        """In the reader's language, where there is a choice."""
        return self.wording("name", get_language() or "")

    @property
    def local_position(self) -> str:
        return self.wording("position", get_language() or "")

    @staticmethod
    def by_local_name(relation: str) -> Alphabetical:
        """Sorts the records that name a person in `relation`."""
        name = models.F(f"{relation}__name")
        english = Coalesce(NullIf(f"{relation}__name_en", models.Value("")), name)
        return Alphabetical(english if get_language() == "en" else name)

    @cached_property
    def roles(self) -> list[Role]:
        held = {grant.role for grant in self.grants.all()}
        return [role for role in Role if role in held]

    def holds(self, *roles: Role) -> bool:
        return self.is_active and any(role in self.roles for role in roles)

    @property
    def is_analyst(self) -> bool:
        return self.holds(Role.ANALYST)

    @property
    def is_administrator(self) -> bool:
        return self.holds(Role.ADMINISTRATOR)

    @property
    def signs_for_others(self) -> bool:
        return self.holds(*MANAGERS)

    @property
    def keeps_the_register(self) -> bool:
        return self.holds(*KEEPERS)

    @property
    def reads_drafts(self) -> bool:
        return self.holds(*STAFF)

    @property
    def reads_protocols(self) -> bool:
        return self.holds(*READERS)


class Grant(models.Model):
    person = models.ForeignKey(Person, models.PROTECT, related_name="grants")
    role = models.CharField(max_length=20, choices=Role.choices)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["person", "role"], name="one_grant_a_role")]

    def __str__(self) -> str:
        return f"{self.person}: {self.role}"


class OneTimeLink(models.Model):
    """An invitation or a reset; without a person, the link that sets up the laboratory."""

    digest = models.CharField(max_length=64, unique=True)
    person = models.OneToOneField(Person, models.PROTECT, null=True, related_name="link")
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return str(self.person or "set-up")


class Token(models.Model):
    """Lets a program use the API as its owner. Only its hash is stored."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="tokens")
    name = models.CharField(_("What it is for"), max_length=100, help_text=_("Such as the name of the program."))
    digest = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField()
    used_on = models.DateField(null=True, blank=True)
    revoked_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class KeyPair(models.Model):
    certificate = models.TextField()
    sealed_key = models.BinaryField()

    class Meta:
        abstract = True


class Authority(KeyPair):
    """Its key is sealed under the installation's own secret."""

    def __str__(self) -> str:
        return "authority"


class Issuer(models.Model):
    """Another authority, whose certificates people may sign with. Kept for good, as old protocols need it."""

    name = models.TextField()
    certificate = models.TextField()
    sha256 = models.CharField(max_length=64, unique=True)
    accepted = models.BooleanField(default=True)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return self.name


class SigningKey(KeyPair):
    """Sealed under its owner's password. A retired key is erased; its certificate stays on record."""

    person = models.ForeignKey(Person, models.PROTECT, related_name="keys")
    issued_to = models.CharField(max_length=150)
    serial = models.CharField(max_length=64)
    issuer = models.ForeignKey(Issuer, models.PROTECT, null=True, related_name="+")
    """Of a person's own certificate; none for the laboratory's."""
    chain = models.TextField(blank=True)
    expires_at = models.DateTimeField()
    retired_at = models.DateTimeField(null=True)
    revoked = models.BooleanField(default=False)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["person"], condition=models.Q(retired_at=None), name="one_current_key")
        ]

    def __str__(self) -> str:
        return f"{self.issued_to} ({self.serial})"
