"""Sets Backfill Planner up in this clone and runs it with the demonstration mine. Ctrl-C stops it."""

import argparse

from bootstrap import become, prepare

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=8000, help="port to listen on (default: 8000)")
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this machine only)")
    parser.add_argument("--no-demo", action="store_true", help="run your own site instead of the demonstration")
    asked = parser.parse_args()
    serve = ["serve", "--host", asked.host, "--port", str(asked.port), *([] if asked.no_demo else ["--demo"])]
    become([str(prepare("requirements.txt")), "-P", "-m", "backfillplanner", *serve])
