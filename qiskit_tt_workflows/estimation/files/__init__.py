"""The saved estimate: its plan, its jobs and their shots, as versioned JSON."""
