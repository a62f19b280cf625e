"""Names that hold the table's own separator: tuples, and words with spaces between them."""

import re
from collections import Counter

from qwoa_compile.readers.notation import is_number
from qwoa_compile.readers.rows import Row
from qwoa_compile.readers.source import LineError

_INNER = r"(?:[^()\n]|\([^()\n]*\))"
TUPLE = re.compile(rf"(?<![^\s,;|])\((?={_INNER}*,){_INNER}{{1,200}}\)(?![^\s,;|])")
_LONGEST_NAME = 8
"""In words."""

Split = tuple[str, str]


def quote_tuples(text: str) -> str:
    """`text` with each tuple, such as a grid's vertex (0, 1), made one cell."""
    if "(" not in text:
        return text
    return "\n".join(line if '"' in line else TUPLE.sub(r'"\g<0>"', line) for line in text.split("\n"))


def with_names_joined(rows: list[Row], names: int | None, all_are_data: bool) -> list[Row]:
    """Rows that were cut at every space, with the words of each name put back in one cell.

    A row is `names` names and then some numbers. With None, it is two names before one number, and one before more.
    `all_are_data` says that no row is a title, and that each ends in one number.
    """
    # The later rows are past any titles. A name that ends in a number only adds to a row's count.
    counts = Counter(_trailing_numbers(cells) for _, cells in rows[len(rows) // 2 :])
    count = counts.most_common(1)[0][0] and min(counts.keys() - {0})
    names = names or (2 if count < 2 else 1)
    if names == 2:
        count = 1 if all_are_data else min(count, 1)
    words = {
        line: cells[: len(cells) - count]
        for line, cells in rows
        if count <= _trailing_numbers(cells) < len(cells) + all_are_data
    }
    lengths = set(map(len, words.values()))
    headed = rows[0][0] not in words and len(rows[0][1]) == len(rows[-1][1])
    if len(lengths) == 1 and not all_are_data and (names == 1 or headed or is_number(words[max(words)][-1])):
        return rows  # Each word has a column of its own.
    if names == 1:
        joined = {line: [" ".join(parts)] for line, parts in words.items()} if count else {}
    else:
        joined = {line: list(split) for line, split in _split_in_two(words, all_are_data).items()}
    return [(line, joined[line] + cells[len(cells) - count :] if line in joined else cells) for line, cells in rows]


def _trailing_numbers(cells: list[str]) -> int:
    return next((place for place, cell in enumerate(reversed(cells)) if not is_number(cell)), len(cells))


def _split_in_two(words: dict[int, list[str]], all_are_data: bool) -> dict[int, Split]:
    """Each line's two vertices. A line of more than two words is split where the other lines show a name."""
    known = {word for parts in words.values() if len(parts) == 2 for word in parts}
    splits = {
        line: [(" ".join(parts[:cut]), " ".join(parts[cut:])) for cut in range(1, len(parts))]
        for line, parts in words.items()
        if 2 < len(parts) <= 2 * _LONGEST_NAME and (all_are_data or not is_number(parts[-1]))
    }
    # A name also shows by starting one line and ending another.
    starts, ends = ({split[side] for options in splits.values() for split in options} for side in (0, 1))
    known |= {name for name in starts & ends if " " in name}

    def supported(line: int) -> list[Split]:
        both = [split for split in splits[line] if set(split) <= known]
        return both or [split for split in splits[line] if set(split) & known]

    def extends_known(name: str) -> bool:
        """A known name and another word is as likely to be a vertex beside a remark, or beside another vertex."""
        return not all_are_data and bool({name.rpartition(" ")[0], name.partition(" ")[2]} & known)

    waiting = set(splits)
    while settled := {line: options[0] for line in waiting if len(options := supported(line)) == 1}:
        waiting -= settled.keys()
        known |= {name for split in settled.values() for name in split if not extends_known(name)}
    found = {}
    first_edge = min((line for line in words if line not in waiting), default=0)
    for line in splits:
        options = supported(line)
        if len(options) == 1 and (all_are_data or set(options[0]) <= known) and line not in waiting:
            found[line] = options[0]
        elif all_are_data or line >= first_edge or (line + 1 in words and _look_like_names(words[line], known)):
            raise LineError(
                line,
                "The line has more than two words, and the others do not show where one name ends. Put the names in "
                'quotes, or a tab between them, as delimiter="\\t" does in networkx. Start a title with #.',
            )
    return found


def _look_like_names(words: list[str], known: set[str]) -> bool:
    """A title is in sentence case, or has punctuation, where the names do not."""
    styles = {name[0].isupper() for name in known}
    return all(word[0].isupper() in styles and word[-1] not in ",:" for word in words)
