"""Settings, read from the environment. docs/operator.md lists the variables."""

from datetime import timedelta

from backfillplanner import environment, words
from backfillplanner.api.settings import REST_FRAMEWORK, SPECTACULAR_SETTINGS  # noqa: F401
from backfillplanner.paths import data_dir, site_files

DATA_DIR = environment.prepare_folder(data_dir())
SECRET_KEY = environment.secret_key(DATA_DIR)
BACKUP_DIR = environment.named_folder("BACKFILL_BACKUP_DIR") or DATA_DIR / "backups"
DEBUG = environment.flag("BACKFILL_DEBUG")
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *environment.listed("BACKFILL_ALLOWED_HOSTS")]
DATABASES = {"default": environment.database(DATA_DIR)}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "backfillplanner",
    "equipment",
    "scheduling",
    "backfillplanner.admin_site.AdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "axes",
    "csp",
    "django_htmx",
    "django_filters",
    "django_q",
    "simple_history",
    "rest_framework",
    "rest_framework.authtoken",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "backfillplanner.middleware.refuse_nul",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "backfillplanner.api.redirects.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "backfillplanner.middleware.reader_language",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "simple_history.middleware.HistoryRequestMiddleware",
    "backfillplanner.middleware.site_time",
    "axes.middleware.AxesMiddleware",
    "backfillplanner.middleware.PageTransaction",  # Last, because it calls the view.
]
ROOT_URLCONF = "backfillplanner.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [site_files() / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "backfillplanner.context.mine",
            ]
        },
    }
]

LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "/"
AUTHENTICATION_BACKENDS = ["backfillplanner.lockout.LockoutBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
AXES_LOCKOUT_PARAMETERS = "backfillplanner.lockout.by_user_name"
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_CALLABLE = "backfillplanner.lockout.locked_page"
AXES_DISABLE_ACCESS_LOG = True
AXES_SENSITIVE_PARAMETERS: list[str] = []  # The log names the user and the address. It never holds a password.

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
BEHIND_HTTPS_PROXY = environment.flag("BACKFILL_HTTPS")
if BEHIND_HTTPS_PROXY:
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 30 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

# A little over the 20 MB that an import may have, so that the importer is the one to refuse, in its own words.
DATA_UPLOAD_MAX_MEMORY_SIZE = 25 * 2**20
DATA_UPLOAD_MAX_NUMBER_FIELDS = 20_000

LANGUAGE_CODE = words.default_language()
LANGUAGES = [("en", "English"), ("zh-hans", "简体中文")]
LANGUAGE_COOKIE_AGE = 365 * 24 * 3600
LOCALE_PATHS = [words.LOCALE_DIR]
FORMAT_MODULE_PATH = "backfillplanner.formats"
TIME_ZONE = "UTC"
USE_TZ = True

# Served straight from the installed packages, so there is no collectstatic step to forget.
STATIC_URL = "static/"
STATICFILES_DIRS = [site_files() / "static"]
WHITENOISE_USE_FINDERS = True

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"line": {"()": "backfillplanner.log.LinesInUtc"}},
    "filters": {"refusals": {"()": "backfillplanner.log.RefusalsInOneLine"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "line"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "backfillplanner": {"level": "INFO"},
        "scheduling": {"level": "INFO"},
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"filters": ["refusals"]},
        # It warns of every request that waits for a thread, however briefly.
        "waitress.queue": {"level": "ERROR"},
    },
}

_mail = environment.mail_server()
EMAIL_HOST, EMAIL_PORT, EMAIL_HOST_USER, EMAIL_HOST_PASSWORD = _mail.host, _mail.port, _mail.user, _mail.password
EMAIL_USE_TLS, EMAIL_USE_SSL = _mail.scheme == "smtp+starttls", _mail.scheme == "smtps"
EMAIL_TIMEOUT = 30
DEFAULT_FROM_EMAIL = _mail.sender
SITE_ADDRESS = environment.site_address()

# See scheduling/worker/. A task that fails is not tried again; one whose worker was killed is, after `retry` seconds.
Q_CLUSTER = {
    "name": "backfill",
    "orm": "default",
    "max_attempts": 1,
    "ack_failures": True,
    "save_limit": 10,
    "save_limit_per": "group",
    "catch_up": False,  # Three missed nights are made up by one backup.
    "timeout": 1500,
    "retry": 1800,
}
