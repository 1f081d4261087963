"""A program that holds a token. Every answer that it gets is held against the published schema."""

import functools
import json
import re
from uuid import uuid4

from django.test import Client
from jsonschema import Draft202012Validator

from labvalid.accounts.services import token_create
from labvalid.api.urls import api
from tests.laboratory import PASSWORD

ROOT = "/api/v1"
STUDY = {"kind": "critical_range", "values": ["10.1", "10.3"], "s": "0.1"}


@functools.cache
def published():
    return json.loads(json.dumps(api.get_openapi_schema()))


def faults(value, content):
    schema = content["content"]["application/json"]["schema"] | {"components": published()["components"]}
    return [error.message for error in Draft202012Validator(schema).iter_errors(value)]


class Caller:
    def __init__(self, token):
        self.token = token
        self.client = Client(enforce_csrf_checks=True, headers={"Authorization": f"Bearer {token}"})

    def get(self, path, **headers):
        return self.send("get", path, "", headers)

    def post(self, path, body, key=None, **headers):
        """A body that is not yet text or bytes is sent as JSON."""
        text = body if isinstance(body, str | bytes) else json.dumps(body)
        return self.send("post", path, text, {"Idempotency-Key": key or str(uuid4()), **headers})

    def send(self, method, path, body, headers):
        response = self.client.generic(method.upper(), ROOT + path, body, "application/json", headers=headers)
        operation = published()["paths"].get(ROOT + re.sub(r"\d+", "{id}", path.partition("?")[0]), {}).get(method)
        if operation and response["Content-Type"].startswith("application/json"):
            assert faults(response.json(), operation["responses"][str(response.status_code)]) == []
        return response

    def add(self, validation, *series, kind="repeatability", key=None, **more):
        return self.post(f"/validations/{validation.pk}/series", {"kind": kind, "series": series, **more}, key)


def caller_for(person, name="LIMS"):
    return Caller(token_create(person, name, PASSWORD))


def refusal(response):
    """Its status, place and message."""
    assert response["Content-Type"].startswith("application/json")
    assert {key: set(value) for key, value in response.json().items()} == {"error": {"message", "where"}}
    error = response.json()["error"]
    return response.status_code, error["where"], error["message"]
