import signal

from .commands import main

# If we are told to stop, the students' code must be stopped too.
for request in (signal.SIGINT, signal.SIGTERM):
    signal.signal(request, signal.default_int_handler)

main()
