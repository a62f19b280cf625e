from tests.compile.readers.conftest import read

__all__ = ["read"]
