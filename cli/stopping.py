"""A prompt end after Ctrl-C or SIGTERM, whatever the command is doing."""

import os
import signal
import socket
import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

GRACE_SECONDS = 1.0

_SHOW_CURSOR = "\x1b[?25h"  # a progress bar hides it


@contextmanager
def stopping_promptly(farewell: str) -> Iterator[None]:
    """On either signal, unwind, say `farewell`, and exit with 128 plus its number.

    Python heeds a signal only between two calls into compiled code, and Numba's compiler may
    even swallow the exception. So a thread ends the process if it has not unwound in time.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard: list[int] = []
    unwound = threading.Event()

    def unwind(number: int, _: object) -> None:
        if not heard:  # a second signal must not break off the clearing up
            heard.append(number)
            sys.unraisablehook = lambda _: None
            raise KeyboardInterrupt

    def watch() -> None:
        while received := listener.recv(1):
            if received[0] in numbers and not unwound.wait(GRACE_SECONDS):
                prefix = f"{_SHOW_CURSOR}\n" if sys.stderr.isatty() else ""
                print(prefix + farewell, file=sys.stderr, flush=True)
                os._exit(128 + received[0])

    numbers = [n for n in (signal.SIGINT, signal.SIGTERM) if signal.getsignal(n) != signal.SIG_IGN]
    listener, alarm = socket.socketpair()
    alarm.setblocking(False)
    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    with ExitStack() as undo:
        hang_up = partial(alarm.shutdown, socket.SHUT_WR)
        for step in (listener.close, alarm.close, watcher.join, hang_up, unwound.set):
            undo.callback(step)
        undo.callback(setattr, sys, "unraisablehook", sys.unraisablehook)
        undo.callback(signal.set_wakeup_fd, signal.set_wakeup_fd(alarm.fileno()))
        for number in numbers:
            undo.callback(signal.signal, number, signal.signal(number, unwind))
        try:
            yield
        except BaseException:
            if not heard:  # else it is the interruption, in whatever form a library gave it
                raise
    if heard:
        print(farewell, file=sys.stderr)
        raise SystemExit(128 + heard[0])
