"""Django's PostgreSQL backend, with transactions that take turns as they do on SQLite.

Every change ends at the head of the audit chain, so writers queue up in any case. Queueing at the start
instead means that what a service has checked still holds when it writes, and that no two can deadlock,
in whatever order they lock their rows. Reading outside a transaction waits for nobody.
"""

from django.db import Error
from django.db.backends.postgresql import base

from labvalid.deployment.database import WAIT_SECONDS, WRITERS_LOCK

_TAKE_TURN = (
    f"SET LOCAL lock_timeout = '{WAIT_SECONDS}s';"
    # A host that vanishes in the middle of a transaction must not hold up the others for good.
    "SET LOCAL idle_in_transaction_session_timeout = '2min';"
    f"SELECT pg_advisory_xact_lock({WRITERS_LOCK})"
)


class DatabaseWrapper(base.DatabaseWrapper):
    def set_autocommit(self, autocommit: bool, force_begin_transaction_with_broken_autocommit: bool = False) -> None:
        """`atomic` turns autocommit off to begin a transaction."""
        super().set_autocommit(autocommit, force_begin_transaction_with_broken_autocommit)
        if autocommit:
            return
        try:
            with self.wrap_database_errors:
                self.connection.execute(_TAKE_TURN, prepare=False)
        except Error:
            self.close()  # `atomic` was not entered, so it will not roll back.
            raise
