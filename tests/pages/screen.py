"""Reads a page and sends its forms as a browser would, so that tests act on what a user sees."""

from urllib.parse import urlencode, urljoin

from django.test import Client
from django.test.html import parse_html
from django.urls import reverse


def descendants(element):
    for child in element.children:
        if not isinstance(child, str):
            yield child
            yield from descendants(child)


def text_of(element):
    words = " ".join(child if isinstance(child, str) else text_of(child) for child in element.children)
    return " ".join(words.split())


def attribute(element, name, default=None):
    return dict(element.attributes).get(name, default)


def has(element, name):
    return name in dict(element.attributes)


def values_of(form):
    values = {}
    for field in descendants(form):
        name, type = attribute(field, "name"), attribute(field, "type")
        if not name or has(field, "disabled"):
            continue
        if field.name == "select":
            options = list(descendants(field))
            values[name] = [attribute(next((o for o in options if has(o, "selected")), options[0]), "value") or ""]
        elif type in ("checkbox", "radio"):
            values.setdefault(name, []).extend([attribute(field, "value", "on")] * has(field, "checked"))
        elif field.name == "input":
            values.setdefault(name, []).append(attribute(field, "value") or "")
    return values


class Screen:
    """A page, or a part of one."""

    def __init__(self, response, element=None, page=None):
        assert response.status_code == 200, response.status_code
        self.response = response
        self.element = element or parse_html(response.text)
        self.page = page or self.element
        self.path = response.wsgi_request.path

    @property
    def text(self):
        return text_of(self.element)

    def __contains__(self, words):
        return words in self.text

    def __repr__(self):
        return self.text

    def __getitem__(self, name):
        return attribute(self.element, name)

    def all(self, tag=None, css_class=None):
        return [
            Screen(self.response, element, self.page)
            for element in descendants(self.element)
            if tag in (None, element.name) and css_class in (None, *(attribute(element, "class") or "").split())
        ]

    def part(self, id):
        (part,) = [part for part in self.all() if part["id"] == id]
        return part

    def row(self, name):
        """The first row of a table that begins with this name."""
        return next(row for row in self.all("tr") if f"{row.text} ".startswith(f"{name} "))

    @property
    def controls(self):
        return [control.text for control in self.all("a") + self.all("button")]

    @property
    def values(self):
        return {name: given[-1] for name, given in values_of(self.element).items() if given}

    def open(self, link):
        """The response to a click on a link."""
        address = next(each["href"] for each in self.all("a") if each.text == link)
        return self.response.client.get(address, follow=True)

    def follow(self, link):
        return Screen(self.open(link))

    def press(self, label, **typed):
        button = next(each.element for each in self.all("button") if each.text == label)
        forms = (element for element in descendants(self.page) if element.name == "form")
        form = next(form for form in forms if any(each is button for each in descendants(form)))
        values = values_of(form)
        assert typed.keys() <= values.keys(), "The form has no such field"
        values |= typed
        if name := attribute(button, "name"):
            values[name] = attribute(button, "value") or ""
        target = attribute(button, "formaction") or attribute(form, "action") or attribute(form, "hx-post") or ""
        address = urljoin(self.response.wsgi_request.get_full_path(), target)
        if attribute(form, "method") == "post" or has(form, "hx-post"):
            return Screen(self.response.client.post(address, values, follow=True))
        return Screen(self.response.client.get(address.partition("?")[0], values, follow=True))


class Visitor:
    def __init__(self, user):
        self.client = Client(enforce_csrf_checks=True)
        self.client.force_login(user, "django.contrib.auth.backends.ModelBackend")

    def get(self, page, *args, headers=None, **query):
        return self.client.get(f"{reverse(page, args=args)}?{urlencode(query)}", headers=headers, follow=True)

    def visit(self, page, *args, **query):
        return Screen(self.get(page, *args, **query))
