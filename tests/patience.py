"""How long a test waits for a page or a process. Only a hang should reach it, and never a busy machine."""

SECONDS = 600
