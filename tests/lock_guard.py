"""Watches every request of every test."""

import re

from django.db import connection

from backfillplanner.transactions import is_sole_writer

#: An uploaded file, and what was learnt of its columns, are not part of the mine.
THE_MINE = re.compile(r"equipment_|scheduling_(?!upload|mapping)|backfillplanner_sitesettings")


def tables_written_by(sql):
    return re.findall(r'^(?:INSERT.*? INTO|UPDATE|DELETE FROM) "(\w+)"', sql)


def refuse_writes_outside_the_lock(get_response):
    def middleware(request):
        def check(execute, sql, *rest):
            for table in filter(THE_MINE.match, tables_written_by(sql)):
                assert is_sole_writer(), f"{request.method} {request.path} writes to {table} outside the lock"
            return execute(sql, *rest)

        with connection.execute_wrapper(check):
            return get_response(request)

    return middleware
