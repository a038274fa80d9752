"""Put a table of results between its markers in a page of the docs."""

import re
from pathlib import Path


def markdown(header, rows):
    return "".join("| " + " | ".join(map(str, row)) + " |\n" for row in [header, ["---"] * len(header), *rows])


def rewrite(page, name, header, rows):
    path, table = Path(__file__).parents[1] / "docs" / page, markdown(header, rows)
    print(table, flush=True)
    place = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- end -->)", re.DOTALL)
    path.write_text(place.sub(lambda _: table, path.read_text(encoding="utf-8"), count=1), encoding="utf-8")
