# What the service runs, and when. It reads this file again whenever it changes; see `man australis-schedule`.
# With no lines, normalscan runs.
