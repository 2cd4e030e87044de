import os
KNOBS = eval(os.environ.get("KNOBS", "{}"))
def K(name, default):
    return KNOBS.get(name, default)
