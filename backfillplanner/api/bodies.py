"""Reading a request's body."""

import json
from collections.abc import Mapping
from typing import IO, Any, NoReturn

from django.utils.translation import gettext as _
from rest_framework import parsers
from rest_framework.exceptions import APIException, ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request

MOST_MEGABYTES = 20


class TooLarge(APIException):
    status_code = 413


class JSONParser(parsers.JSONParser):
    """JSON in UTF-8 or UTF-16, with or without the byte order mark that Windows tools write."""

    def parse(self, stream: IO[Any], media_type: str | None = None, context: Mapping[str, Any] | None = None) -> Any:
        content = stream.read(MOST_MEGABYTES * 2**20 + 1)
        if len(content) > MOST_MEGABYTES * 2**20:
            raise TooLarge(_("A request may hold at most %(most)s MB.") % {"most": MOST_MEGABYTES})
        try:
            data = json.loads(content, parse_constant=_refuse_constant)
            # JSON can spell half of a surrogate pair, which can be neither stored nor quoted in an answer.
            json.dumps(data, ensure_ascii=False).encode()
        except UnicodeError:
            raise ParseError(_("The body is not valid UTF-8.")) from None
        except (ValueError, RecursionError) as error:
            raise ParseError(_("The body is not valid JSON: %(cause)s") % {"cause": error}) from None
        return data


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(name)


class OneAnswerARoute(DefaultContentNegotiation):
    """A route has one kind of answer, so a client that accepts only PDF still gets its PDF, or the reason why not."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> tuple[Any, str]:
        return renderers[0], renderers[0].media_type
