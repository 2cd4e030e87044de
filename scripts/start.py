"""Sets Backfill Planner up in this clone and runs it with the demonstration mine. Ctrl-C stops it."""

import argparse

from bootstrap import become, prepare

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=8000, help="port to listen on (default: 8000)")
    parser.add_argument("--host", default="127.0.0.1", help="address to listen on (default: this machine only)")
    parser.add_argument("--mine", help="the demonstration to load: paper (default) or paste")
    asked = parser.parse_args()
    serve = ["serve", "--demo", "--host", asked.host, "--port", str(asked.port)]
    serve += ["--mine", asked.mine] if asked.mine else []
    become([str(prepare("requirements.txt")), "-P", "-m", "backfillplanner", *serve])
