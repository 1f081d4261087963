"""Settings. What an installation may change comes from the environment: see docs/installation.md."""

from datetime import timedelta
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from environ import Env

from labvalid.datafolder import create_folder, data_folder, require_secrets, secret
from labvalid.deployment.database import database_settings, uses_postgresql
from labvalid.deployment.proxies import read_proxies
from labvalid.i18n import LOCALE_DIR
from labvalid.i18n import gettext as _

_env = Env()
_PACKAGE = Path(__file__).parent
# A wheel holds templates/ and static/ inside the package; a checkout holds them beside it.
ASSETS_DIR = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
DATA_DIR = data_folder()
DATABASES = {"default": database_settings(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
if uses_postgresql():
    require_secrets(DATA_DIR)
else:
    create_folder(DATA_DIR)

DEBUG = False
SECRET_KEY = secret(DATA_DIR, "secret_key")
AUTHORITY_SECRET = secret(DATA_DIR, "authority_secret")
DEMO_PASSWORD = ""
HOSTS = _env.str("LABVALID_HOSTS", "").replace(",", " ").split()
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *HOSTS]
TIMESTAMP_URL = _env.str("LABVALID_TIMESTAMP_URL", "")

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "crispy_forms",
    "crispy_bootstrap5",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "axes",
    "labvalid.deployment",
    "ninja",
    "labvalid.web",
    "labvalid.audit",
    "labvalid.accounts",
    "labvalid.importing",
    "labvalid.validations",
    "labvalid.protocols",
    "labvalid.conformity",
    "labvalid.assurance",
    "labvalid.calculators",
    "labvalid.api",
]
MIDDLEWARE = [
    "labvalid.deployment.middleware.health_middleware",
    "labvalid.deployment.middleware.proxy_middleware",
    "django.middleware.security.SecurityMiddleware",
    "csp.middleware.CSPMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "labvalid.api.middleware.ApiMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "labvalid.deployment.middleware.size_middleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "labvalid.accounts.middleware.laboratory_middleware",
    "labvalid.accounts.middleware.idle_middleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "labvalid.urls"
WSGI_APPLICATION = "labvalid.wsgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.template.context_processors.i18n",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "labvalid.accounts.middleware.laboratory_context",
            ],
            "builtins": ["django.templatetags.i18n", "django.templatetags.static", "labvalid.web.filters"],
            "libraries": {"unsent": "labvalid.unsent.tags"},
        },
    }
]
CRISPY_ALLOWED_TEMPLATE_PACKS = CRISPY_TEMPLATE_PACK = "bootstrap5"

AUTH_USER_MODEL = "accounts.Person"
LOGIN_URL = "sign_in"
LOGIN_REDIRECT_URL = "home"
PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
# Both together, so that nobody can lock a colleague out from another desk.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_USERNAME_CALLABLE = "labvalid.accounts.signing_in.attempted_username"
AXES_LOCKOUT_CALLABLE = "labvalid.web.error_pages.locked_out"
AXES_SENSITIVE_PARAMETERS = ["username", "ip_address", "code"]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_DISABLE_ACCESS_LOG = True  # The audit trail has the sign-ins.
OTP_TOTP_ISSUER = "LabValid"
_IDLE = _env.str("LABVALID_IDLE_MINUTES", "").strip() or "30"
if not (_IDLE.isdecimal() and 0 < int(_IDLE) < 10**7):
    raise ImproperlyConfigured(_("LABVALID_IDLE_MINUTES: “%(value)s” is not a number of minutes.") % {"value": _IDLE})
SESSION_COOKIE_AGE = 60 * int(_IDLE)
SESSION_COOKIE_NAME = "labvalid_session"
MESSAGE_STORAGE = "django.contrib.messages.storage.session.SessionStorage"
CSRF_FAILURE_VIEW = "labvalid.web.error_pages.expired_form"
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}

TLS_PROXY = read_proxies(_env.str("LABVALID_TLS_PROXY", ""))
if TLS_PROXY:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

MAIL_IS_CONFIGURED = bool(_env.str("LABVALID_MAIL_URL", ""))
if MAIL_IS_CONFIGURED:
    globals().update(_env.email_url("LABVALID_MAIL_URL"))
DEFAULT_FROM_EMAIL = _env.str("LABVALID_MAIL_FROM", "") or "labvalid@localhost"
EMAIL_TIMEOUT = 10

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("uk", "Українська")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [LOCALE_DIR]
TIME_ZONE = "UTC"

STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS_DIR / "static"]
WHITENOISE_USE_FINDERS = True  # Serves the packaged files as they are: there is nothing to collect.
DATA_UPLOAD_MAX_MEMORY_SIZE = 16 * 1024 * 1024
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {"terminal": {"class": "logging.StreamHandler", "level": "ERROR"}},
    "root": {"handlers": ["terminal"], "level": "ERROR"},
}
