"""Where the example problems are."""

from pathlib import Path


def example_files() -> dict[str, Path]:
    """Each example by name. A wheel holds them inside this package, and a checkout beside it."""
    package = Path(__file__).resolve().parent
    folder = package / "examples" if (package / "examples").is_dir() else package.parent / "examples"
    return {path.stem: path for path in sorted(folder.iterdir()) if path.suffix in (".json", ".lp")}
