"""Observers' sites, one a line: a code, then latitude and longitude in degrees and height in metres.

That covers the amateurs' `sites.txt`, which has initials after the code and a name at the end, and plain tables.
"""

import re

from satorbit.formats.text import Text

_NUMBER = r"[\s,;|]+([+-]?\d+(?:\.\d*)?)"
_SITE = re.compile(rf"[\s|]*([^\s,;|#]+)(?:\s+[A-Za-z]\w{{0,3}})?{_NUMBER * 3}(?:[\s,;|]|$)")


def read_site_list(text: Text) -> dict[str, str]:
    """Each code's place, as `--site` spells one. Other lines are taken for headings."""
    matches = (_SITE.match(line) for _, line in text.numbered_lines())
    sites = {match[1]: ",".join(match.groups()[1:]) for match in matches if match}
    if not sites:
        raise text.error("there is no site in it. Each line needs a code, a latitude, a longitude and a height in m.")
    return sites
