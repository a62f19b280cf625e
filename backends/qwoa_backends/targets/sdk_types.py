"""Recognising another library's object without importing that library, which may be slow or not installed."""

import sys


def is_instance(value: object, module: str, *classes: str) -> bool:
    """Whether `value` is of one of the module's `classes`. It cannot be if the module was never imported."""
    found = (getattr(sys.modules.get(module), name, None) for name in classes)
    return any(isinstance(kind, type) and isinstance(value, kind) for kind in found)
