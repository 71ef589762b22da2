"""The study: its plan, and the jobs that the workflow runs."""
