"""From publishers' files, as downloaded, to a scenario."""
