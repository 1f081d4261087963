import re
from html import unescape

from django.core.files.uploadedfile import SimpleUploadedFile

from tests.tools import page_text


def upload(client, study, content, name="readings.csv"):
    return client.post(f"/studies/{study.pk}/import/", {"file": SimpleUploadedFile(name, content)}).url


def load(client, study, content, **choices):
    return client.post(upload(client, study, content), {"confirm": "1", "mode": "add", **choices}, follow=True)


class Page:
    """A preview as a browser holds it: its hidden fields go with each button that is pressed."""

    def __init__(self, client, address):
        self.client, self.address, self.response = client, address, client.get(address)

    @property
    def html(self):
        return self.response.content.decode()

    @property
    def text(self):
        return page_text(self.response)

    def press(self, **values):
        hidden = re.findall(r'<input type="hidden" name="([^"]+)" value="([^"]*)"', self.html)
        form = self.response.context.get("form")
        shown = {
            each.name: each.value()
            for each in form or ()
            if each.value() is not None and f'name="{each.name}"' in self.html
        }
        self.response = self.client.post(self.address, {**shown, **{k: unescape(v) for k, v in hidden}, **values})
        return self
