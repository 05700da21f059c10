"""Builds the Southern California network in one DuckDB query, and prints the time as JSON.

duckdb_peer.py EVENTS.csv EDGES.csv
"""

import json
import sys
import time

import duckdb

NETWORK = """
with cells as (
    select time, id::varchar as id,
           floor(6371 * radians(latitude - 32) / 10)::bigint * 74
         + floor(6371 * radians(longitude + 122) * cos(radians(34.5)) / 10)::bigint as cell
    from read_csv($events)
    where latitude between 32 and 37 and longitude between -122 and -114
      and event_type = 'earthquake' and magnitude >= 1.8
), steps as (
    select lag(cell) over (order by time, id) as source, cell as target from cells
)
select source, target, count(*) as weight from steps
where source <> target group by all order by all
"""


def build_network(events: str, edges: str) -> float:
    connection = duckdb.connect(config={"threads": 2})
    # The first query with a time zone loads an extension, which is start-up.
    connection.execute("select now()::varchar").fetchall()
    started = time.perf_counter()
    connection.execute(f"copy ({NETWORK}) to $edges", {"events": events, "edges": edges})
    return time.perf_counter() - started


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    print(json.dumps({"seconds": build_network(sys.argv[1], sys.argv[2])}))
