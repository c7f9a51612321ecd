"""What travels in the autograder's zip, and takes one submission through Otter.

Otter runs a notebook in one kernel with no limits, so one bad cell would cost every
mark. Here the code runs in a watched process, and Otter's tests assert its verdicts.

paper       the checks of one set, and their seeds
submission  find the notebook in what was handed in
steps       cut it into statements, and place each check among them
worker      the process that runs those steps
watch       hold that process to its limits
grading     hand the verdicts to Otter
report      the note and the feedback
"""
