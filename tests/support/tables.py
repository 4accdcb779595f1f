"""Reads the tables that the worksheet functions return."""


def by_name(rows):
    return {name: value for name, value, *_ in rows}
