"""Copies a member's feed into a file of JSON lines, each message once: URL KEY FILE.

Stop it at any moment and run it again. Its place is read from what it has stored, so the two can
never disagree. With a database, keep the last `seq` in the same transaction as the message.
"""

import json
import sys
import time
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import Request, urlopen


def last_stored(file: Path) -> int:
    """Give the last message's number, and drop any line that a crash left half written."""
    with file.open("a+b") as store:
        store.seek(0)
        whole = store.read().rpartition(b"\n")[0]
        store.truncate(len(whole) + bool(whole))
    return json.loads(whole.rpartition(b"\n")[2])["seq"] if whole else 0


def follow(url: str, key: str, file: Path) -> None:
    after = last_stored(file)
    while True:
        request = Request(
            f"{url}/api/v1/feed/?after={after}", headers={"Authorization": f"Bearer {key}"}
        )
        try:
            with urlopen(request, timeout=10) as answer:
                page = json.load(answer)
        except (OSError, HTTPException) as error:
            if isinstance(error, HTTPError) and error.code in {401, 403}:
                raise
            time.sleep(1)
            continue
        with file.open("a", encoding="utf-8") as store:
            for message in page["results"]:
                store.write(json.dumps(message) + "\n")
                after = message["seq"]
        if not page["next"]:
            time.sleep(0.5)


if __name__ == "__main__":
    follow(sys.argv[1], sys.argv[2], Path(sys.argv[3]))
