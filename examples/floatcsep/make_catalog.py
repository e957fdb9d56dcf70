"""Write the experiment's `catalog.csv` from any catalogue of California that Quakecast reads."""

import sys
from pathlib import Path

from app import notebook

if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("Usage: python make_catalog.py FILE")
    try:
        events = notebook.read_history(sys.argv[1], region="california").catalog
    except notebook.QuakecastError as error:
        sys.exit(f"Error: {error}")
    Path(__file__).with_name("catalog.csv").write_bytes(notebook.write_catalogs([events]))
