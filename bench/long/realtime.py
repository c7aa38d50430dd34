"""Ten minutes of normalscan in real time."""

import sys

from _radar import in_real_time

if __name__ == "__main__":
    sys.exit(not in_real_time("normalscan", 600))
