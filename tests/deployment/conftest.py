import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from tests.accounts.test_set_up import FORM
from tests.deployment.hosts import Hosts, Visitor
from tests.server import environment, serving


@pytest.fixture(scope="module")
def hosts(cluster, tmp_path_factory):
    """Started at one moment on an empty database. Each prints a set-up link, and both are used at once."""
    home, variables = tmp_path_factory.mktemp("home"), cluster.new_database()
    env = environment(home / "data", HOME=str(home), XDG_CACHE_HOME=str(home.parent), LABVALID_WORKERS="1", **variables)
    with ExitStack() as running:
        with ThreadPoolExecutor() as pool:
            servers = list(pool.map(running.enter_context, [serving(home, env=env) for _host in range(2)]))
        hosts = Hosts(servers, home / "data", variables)
        links = [re.search(r"/setup/\S+", server.printed)[0] for server in reversed(servers)]
        requests = [
            (Visitor(), link, FORM | {"username": name}) for link, name in zip(links, ("admin", "eve"), strict=True)
        ]
        hosts.set_up = hosts.race(*requests, gate="LOCK audit_head IN EXCLUSIVE MODE")
        hosts.run("Cast(Person.objects.get(username='admin'))")
        yield hosts
