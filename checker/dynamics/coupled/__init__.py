"""Train, track and deck as one system, integrated in time for eight crossings at once."""
