"""An address without its closing slash."""

from django.http import HttpResponsePermanentRedirect
from django.middleware import common


class SameRequestAgain(HttpResponsePermanentRedirect):
    status_code = 308


class CommonMiddleware(common.CommonMiddleware):
    """After Django's 301, clients repeat a POST as a GET, and so report success for what was never saved."""

    response_redirect_class = SameRequestAgain
