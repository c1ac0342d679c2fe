"""Single slips made at random in clean runs, and what becomes of each. `python tests/slips.py 300` prints the tally."""

import copy
import random
import re
import sys
import tempfile
from collections import Counter
from pathlib import Path

import clean_runs
import stockbook

KINDS = ("blank", "zero", "times 10", "times 1000", "lost column", "misspelt name")
MOVES = 0.1
FAMILIES = [name for name in clean_runs.FAMILIES if name != "complex"]
"""A complex is left out: its files and settings are those of its parts' families."""
_NUMBER = re.compile(r"-?[\d.]+(e[-+]?\d+)?")


def _slipped(kind, value):
    return {"blank": "", "zero": "0", "times 10": f"{10 * value:g}", "times 1000": f"{1000 * value:.10g}"}[kind]


def _misspelt(name, rng):
    """With a letter dropped, doubled or swapped with the next."""
    at = rng.randrange(len(name) - 1)
    dropped, doubled = name[:at] + name[at + 1 :], name[: at + 1] + name[at:]
    swapped = name[:at] + name[at + 1] + name[at] + name[at + 2 :]
    return rng.choice([each for each in (dropped, doubled, swapped) if each != name])


def _in_table(text, kind, rng):
    separator = "," if "," in text else " "
    rows = [line.split(separator) for line in text.splitlines()]
    cells = [(row, column) for row in range(len(rows)) for column in range(len(rows[row]))]
    if kind == "lost column":
        column = rng.randrange(max(map(len, rows)))
        place, rows = f"column {column + 1}", [row[:column] + row[column + 1 :] for row in rows]
    else:
        if kind == "misspelt name":
            row, column = rng.choice([at for at in cells if re.search("[a-zA-Z]{2}", rows[at[0]][at[1]])])
            new = _misspelt(rows[row][column], rng)
        else:
            row, column = rng.choice([at for at in cells if at[0] and _NUMBER.fullmatch(rows[at[0]][at[1]])])
            new = _slipped(kind, float(rows[row][column]))
        place, rows[row][column] = f"line {row + 1}, column {column + 1}: {rows[row][column]} to {new!r}", new
    return "".join(separator.join(row) + "\n" for row in rows), place


def _leaves(block, path=()):
    for key, value in block.items() if isinstance(block, dict) else enumerate(block):
        if isinstance(value, dict | list):
            yield from _leaves(value, (*path, key))
        elif key != "draws":
            yield block, key, ".".join(map(str, (*path, key)))


def _in_settings(settings, kind, rng):
    settings = copy.deepcopy(settings)
    leaves = list(_leaves(settings))
    if kind == "misspelt name":
        block, key, place = rng.choice([leaf for leaf in leaves if isinstance(leaf[1], str)])
        block[_misspelt(key, rng)] = block.pop(key)
    else:
        block, key, place = rng.choice([leaf for leaf in leaves if isinstance(leaf[0][leaf[1]], int | float)])
        new = _slipped(kind, block[key])
        block[key] = None if not new else int(float(new)) if float(new).is_integer() else float(new)
    return settings, place


def slip(family, rng, kinds=KINDS):
    """A family's clean run with one slip, and a description. The kind, the file and the cell are equally likely."""
    settings, files = clean_runs.FAMILIES[family]()
    kind = rng.choice(kinds)
    name = rng.choice([*files, *([] if kind == "lost column" else ["settings"])])
    if name == "settings":
        settings, place = _in_settings(settings, kind, rng)
    else:
        text, place = _in_table(files[name], kind, rng)
        files = files | {name: text}
    return settings, files, f"{kind} in {name}, {place}"


def advised(folder, settings, files):
    """The recommended catch, and whether the chapter's first page doubts it. Raises if the run is refused."""
    chapter = stockbook.load("own", project=clean_runs.save(folder, settings, files), draft=True)
    catch = chapter.advice.abc if chapter.has("advice") else chapter.result("rebuilding").adopted.catch
    return catch, bool(chapter.questions), bool(chapter.warnings)


def outcomes(family, count, folder, seed=1):
    """For each slip its description, and "refused", "harmless", "questioned", "cautioned" or "missed".

    The last three moved the advice by over 10%. A caution, such as of a fit that did not converge, is no question.
    """
    rng = random.Random(f"{family} {seed}")
    clean, *doubts = advised(folder, *clean_runs.FAMILIES[family]())
    assert not any(doubts), f"the clean {family} run raises a false alarm"
    for _ in range(count):
        settings, files, description = slip(family, rng)
        try:
            catch, questioned, cautioned = advised(folder, settings, files)
        except stockbook.StockbookError:
            yield description, "refused"
            continue
        change = catch / clean - 1
        if not abs(change) > MOVES:
            yield description, "harmless" if change == change else "refused"  # No advice was given.
        else:
            yield (
                f"{description} ({change:+.0%})",
                "questioned" if questioned else "cautioned" if cautioned else "missed",
            )


if __name__ == "__main__":
    count, seed = int(sys.argv[1]), int(sys.argv[2]) if len(sys.argv) > 2 else 1
    total = Counter()
    for family in sys.argv[3:] or FAMILIES:
        with tempfile.TemporaryDirectory() as scratch:
            found = list(outcomes(family, count, Path(scratch), seed))
        total += (tally := Counter(outcome for _, outcome in found))
        print(family, dict(tally), flush=True)
        print(
            "".join(f"  {outcome}: {what}\n" for what, outcome in found if outcome in ("missed", "cautioned")), end=""
        )
    print("all", dict(total))
