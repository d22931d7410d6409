"""A page's form as a browser holds it: sent with its hidden fields, and as often as needed."""

from html.parser import HTMLParser

from tests.support import text_of


class _Fields(HTMLParser):
    """Collects what a browser would send for the form that has a token."""

    def __init__(self, markup):
        super().__init__()
        self.forms, self._within, self.assent = [{}], None, None
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, kind, form = given.get("name"), given.get("type"), self.forms[-1]
        if tag == "form":
            self.forms.append({})
        elif name == "is_no_slip":
            self.assent = given["value"]
        elif tag == "input" and name and kind in {"checkbox", "radio"}:
            if "checked" in given:
                form.setdefault(name, []).append(given.get("value", "on"))
        elif tag == "input" and name and kind != "file":
            form[name] = given.get("value") or ""
        elif tag in {"select", "textarea"}:
            self._within = tag, name
        elif tag == "option" and ("selected" in given or self._within[1] not in form):
            form[self._within[1]] = given["value"]

    def handle_data(self, data):
        if self._within and self._within[0] == "textarea":
            self.forms[-1][self._within[1]] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if tag in {"select", "textarea"}:
            self._within = None


class OpenForm:
    def __init__(self, browser, url, page=None):
        self.browser, self.url, self.page = browser, url, page or browser.get(url)
        parsed = _Fields(self.page.text)
        self.fields = next((form for form in parsed.forms if "once" in form), None)
        self.assent, self.text = parsed.assent, text_of(self.page)

    def send(self, **typed):
        """Give the page that it leads to. This one stays as it was, like a tab left open."""
        answer = self.browser.post(self.url, self.fields | typed, follow=True)
        url = answer.redirect_chain[-1][0] if answer.redirect_chain else self.url
        return OpenForm(self.browser, url, answer)

    def insist(self, **typed):
        """Answer its questions."""
        assert self.assent, self.text
        return self.send(is_no_slip=self.assent, **typed)
