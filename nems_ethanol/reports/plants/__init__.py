"""The folders, pages and printed summaries of the plant commands."""
