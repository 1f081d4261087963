"""The two servers: waitress in this process, which also runs on Windows, and gunicorn in several."""

import contextlib
import signal
import socket

from django.core.handlers.wsgi import WSGIHandler
from django.db import connections

from labvalid.deployment.middleware import LARGEST_REQUEST

THREADS = 8


def run_waitress(application: WSGIHandler, listener: socket.socket) -> None:
    import waitress

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.suppress(KeyboardInterrupt):
        waitress.serve(
            application,
            sockets=[listener],
            threads=THREADS,
            max_request_body_size=LARGEST_REQUEST,
            clear_untrusted_proxy_headers=False,  # `heed_proxy` judges them, for either server.
        )


def run_gunicorn(application: WSGIHandler, listener: socket.socket, workers: int) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": workers,
        "threads": THREADS,
        "loglevel": "warning",
        "forwarded_allow_ips": "",  # As above.
        "control_socket_disable": True,  # It would be a file in the home folder.
    }

    class Server(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> WSGIHandler:
            return application

    connections.close_all()  # The workers are forks, and must not share one.
    Server().run()
