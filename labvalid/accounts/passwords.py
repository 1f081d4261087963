"""What makes a password acceptable. It guards a signing key as well as the sign-in."""

from functools import cache

from django.contrib.auth.password_validation import CommonPasswordValidator
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

MIN_LENGTH = 10


def check_new_password(password: str, username: str) -> None:
    if len(password) < MIN_LENGTH:
        message = _("This password has %(count)d characters; it needs at least %(least)d.")
        raise ValidationError({"password": message % {"count": len(password), "least": MIN_LENGTH}})
    guessable = password.isdecimal() or len(set(password)) < 4 or password.casefold() == username.casefold()
    if guessable or password.lower().strip() in _common_passwords():
        raise ValidationError({"password": _("This password is too easy to guess. Try a few unrelated words.")})


@cache
def _common_passwords() -> set[str]:
    return CommonPasswordValidator().passwords
