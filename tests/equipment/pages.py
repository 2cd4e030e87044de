"""Reads pages and fills in their forms as a browser would."""

import html
import re
from html.parser import HTMLParser

from django.urls import reverse


def address(name, *args, **query):
    return reverse(f"admin:equipment_{name}", args=args, query=query)


def text(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.content.decode())).split())


class Fields(HTMLParser):
    def __init__(self, response):
        super().__init__()
        self.values, self._select, self._area = {}, None, None
        self.feed(response.content.decode())

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name = None if "disabled" in given else given.get("name")
        if tag == "input" and name and given.get("type") == "checkbox":
            self.values |= {name: "on"} if "checked" in given else {}
        elif tag == "input" and name and given.get("type") != "submit":
            self.values[name] = given.get("value", "")
        elif tag == "select":
            self._select = name
        elif tag == "option" and self._select and "selected" in given:
            self.values[self._select] = given["value"]
        self._area = name if tag == "textarea" else None

    def handle_data(self, data):
        if self._area:
            self.values[self._area], self._area = data.removeprefix("\n"), None


def submit(client, url, **typed):
    """Open a form, type over some of what it proposes, and save."""
    return client.post(url, Fields(client.get(url)).values | typed, follow=True)
