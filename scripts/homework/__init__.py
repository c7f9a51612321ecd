"""Set homework and mark it, with Otter-Grader."""
