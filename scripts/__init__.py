"""What is made from the notebooks. Each folder makes one thing; the files are shared.

site            the HTML book, as a Sphinx extension
browser         Python in the reader's browser: exercises on the page, and JupyterLite
handouts        the students' notebooks
slides          a deck for each chapter
pdf             the typeset book
homework        problem sets, and the marks for them
refresh         what the repository stores: outputs, bibliography and front picture
bench           the times and sizes in docs/
checker_trials  the figures in docs/checker.md
"""
