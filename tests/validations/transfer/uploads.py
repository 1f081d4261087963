from django.core.files.uploadedfile import SimpleUploadedFile


def upload(client, study, content, name="readings.csv"):
    return client.post(f"/studies/{study.pk}/import/", {"file": SimpleUploadedFile(name, content)}).url


def load(client, study, content, **choices):
    return client.post(upload(client, study, content), {"confirm": "1", "mode": "add", **choices}, follow=True)
