"""`myofuse devices`."""

from ...drivers.discovery import find_candidates
from ...drivers.lsl_scope import load_lsl
from ..terminal.printing import shell_word, table


def devices(scope: str) -> None:
    load_lsl(scope)
    rows = [[f"--source {shell_word(found.source)}", found.description] for found in find_candidates()]
    table(["Type this", "For"], rows)
