"""Settings. What may differ between venues comes from the environment: see docs/running.md."""

import gc
from importlib.resources import files
from pathlib import Path
from urllib.parse import urlsplit

import environ
from django.contrib.messages import constants as messages

from setfx import servers
from setfx.home import Home

# Python's default looks for cycles every 700 objects, which takes a fifth of a process's start.
gc.set_threshold(20_000)

env = environ.Env()
PACKAGE = Path(__file__).parent
HOME = Home.current()

DEBUG = False
SECRET_KEY = env.str("SETFX_SECRET_KEY", "") or HOME.secret_key()
SITE_URL = env.str("SETFX_URL", "").rstrip("/")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]", *env.list("SETFX_HOSTS", default=[])]
ALLOWED_HOSTS += filter(None, [urlsplit(SITE_URL).hostname])
ROOT_URLCONF = "setfx.urls"

# We never end TLS ourselves, so an https address means that a proxy of yours stands in front.
BEHIND_TLS = SITE_URL.startswith("https://")
if BEHIND_TLS:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$", "^metrics$"]  # asked of each process, past the proxy
    SECURE_HSTS_SECONDS = 365 * 86400
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    CSRF_TRUSTED_ORIGINS = [SITE_URL]

INSTALLED_APPS = [
    "setfx.core",
    "setfx.web",
    "setfx.audit",
    "setfx.members",
    "setfx.circulars",
    "setfx.identity",
    "setfx.schedule",
    "setfx.notices",
    "setfx.access",
    "limits",
    "matching",
    "matching.regional",
    "curves",
    "curves.mailbox",
    "reports",
    "reports.surveillance",
    "reports.integrity",
    "reports.rehearsals",
    "reports.settlement",
    "setfx.interventions",
    "setfx.imports",
    "setfx.portal",
    "setfx.demo",
    "django.contrib.admin.apps.SimpleAdminConfig",  # released databases have its table
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.postgres",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "pgtrigger",
    "rest_framework",
    "simple_history",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "matching.middleware.screen_passes",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "setfx.access.middleware.Sessions",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "setfx.audit.middleware.remember_request",
    "setfx.access.middleware.guard",
    "setfx.web.middleware.RefusalMiddleware",
]

DATABASES = {"default": servers.database(HOME.sockets.resolve())}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

BROKER = servers.broker(HOME.sockets.resolve())
# Celery prefers the environment's own address to the first of these, but not to the other two.
CELERY_BROKER_URL = CELERY_BROKER_READ_URL = CELERY_BROKER_WRITE_URL = BROKER.url
CELERY_BROKER_USE_SSL = BROKER.tls or False
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_TRANSPORT_OPTIONS = {
    "socket_timeout": 5,
    "socket_connect_timeout": 5,
    # Or the day-long session would be handed out again each hour. The tick resends what is lost.
    "ack_emulation": False,
    **BROKER.keepalive,
}
CELERY_TASK_DEFAULT_QUEUE = "steps"
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_DB_REUSE_MAX = 3600  # or each tick would open a connection of its own
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_BEAT_SCHEDULER = "setfx.schedule.beat:Scheduler"

HAS_MAIL_SERVER = bool(env.str("EMAIL_URL", ""))
EMAIL_OAUTH: tuple[str, dict[str, str]] | None = None
vars().update(servers.mail())
EMAIL_TIMEOUT = 30
EMAIL_ACCEPTANCE_TIMEOUT = 300  # a server may scan a message for minutes before it says yes
MAILBOX = servers.mailbox()
MAIL_AUTHSERV = env.str("SETFX_MAILBOX_AUTHSERV", "")
MAIL_GATEWAY = env.str("SETFX_MAILBOX_GATEWAY", "")
DEFAULT_FROM_EMAIL = env.str("SETFX_MAIL_FROM", "setfx@localhost")

AUTH_USER_MODEL = "members.User"
AUTHENTICATION_BACKENDS = ["setfx.access.backend.Sessions"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}", "OPTIONS": options}
    for name, options in {
        "MinimumLengthValidator": {"min_length": 10},
        "UserAttributeSimilarityValidator": {"user_attributes": ["username", "name", "email"]},
        "CommonPasswordValidator": {},
        "NumericPasswordValidator": {},
    }.items()
]
PASSWORD_RESET_TIMEOUT = 24 * 3600
SESSION_ENGINE = "setfx.access.sessions"
SESSION_COOKIE_AGE = 24 * 3600
SESSION_EXPIRE_AT_BROWSER_CLOSE = True
IDLE_MINUTES = env.int("SETFX_IDLE_MINUTES", 30)
# Requests a minute: by a user or a browser's session, and by an address that isn't logged in.
RATES = {"user": env.int("SETFX_RATE", 6000), "anonymous": 3000, "login": 60}
LOGIN_URL = "login"
LOGOUT_REDIRECT_URL = "login"
SIMPLE_HISTORY_HISTORY_CHANGE_REASON_USE_TEXT_FIELD = True

LANGUAGE_CODE = "es-co"
LANGUAGES = [("es-co", "Español"), ("en", "English")]
LOCALE_PATHS = [PACKAGE / "locale"]
TIME_ZONE = "America/Bogota"
USE_TZ = True

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # Inside the package once installed from a wheel, and beside it in a checkout.
        "DIRS": [PACKAGE / "templates", PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "django.templatetags.i18n",
                "django.templatetags.static",
                "setfx.web.templatetags.setfx",
            ],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "setfx.portal.context.shell",
                "setfx.demo.context.demo",
            ],
        },
    }
]
FORM_RENDERER = "django.forms.renderers.TemplatesSetting"
STATIC_URL = "/static/"
# Only Unfold's fonts, styles and scripts are used, so it is not among the apps.
STATICFILES_DIRS = [str(files("unfold") / "static")]
WHITENOISE_USE_FINDERS = True
# Uploads go to the database, never to a local disk. The middleware bounds their size.
FILE_UPLOAD_HANDLERS = ["django.core.files.uploadhandler.MemoryFileUploadHandler"]
FILE_UPLOAD_MAX_MEMORY_SIZE = DATA_UPLOAD_MAX_MEMORY_SIZE = 6 * 2**20
CSRF_FAILURE_VIEW = "setfx.web.errors.csrf_failure"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "setfx.members.authentication.KeyAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["setfx.web.api.policy.HasRole"],
    "DEFAULT_THROTTLE_CLASSES": ["setfx.access.throttling.Throttle"],
    "DEFAULT_METADATA_CLASS": None,  # the schema describes the API, and OPTIONS need not
    "DEFAULT_PARSER_CLASSES": ["setfx.web.api.policy.ExactJSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "setfx.web.api.policy.Pages",
    "DEFAULT_SCHEMA_CLASS": "setfx.web.api.schema.Schema",
    "EXCEPTION_HANDLER": "setfx.web.api.policy.refuse",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "setfx",
    "DESCRIPTION": (
        "Send `Authorization: Bearer KEY`. Prices and points are strings with two decimals, "
        "and amounts are whole US dollars. A refusal is `{code, detail}`."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    # Enums stay inline: many fields share a name, such as `side`, and not its values.
    "POSTPROCESSING_HOOKS": ["setfx.web.api.policy.document_refusals"],
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "/static/setfx/icon.svg",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"json": {"()": "setfx.audit.logs.Formatter"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "json"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django": {"level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "setfx.request": {"level": "INFO"},
    },
}

# The classes that a notice has in the style sheets.
MESSAGE_TAGS = {
    messages.INFO: "good",
    messages.SUCCESS: "good",
    messages.WARNING: "warn",
    messages.ERROR: "bad",
}
