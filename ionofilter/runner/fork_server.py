"""Running short commands as forks of one process that has already imported what they need.

A command asks the server with `delegate`, and waits for its fork. The two live and die together, so
whoever started the command may treat it as any other. With no server, it does the work itself.
"""

import marshal
import os
import socket
import sys
from collections.abc import Callable
from contextlib import suppress

_VARIABLE = "IONOFILTER_FORK_SERVER"
#: glibc would hand each large array back to the system, and fault its pages in again for the next.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(128 << 20)}


def start(command: list[str]) -> None:
    """Start the server by `command`, which must call `serve`. It serves the commands that this
    process starts from now on, and ends with this process."""
    import atexit
    import shutil
    import subprocess
    import tempfile

    if sys.platform != "linux":  # elsewhere the system's libraries do not survive a fork
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        folder = tempfile.mkdtemp(prefix="ionofilter-")  # only this user may enter it
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        listener.bind(f"{folder}/socket")
        listener.listen(socket.SOMAXCONN)
        number = listener.fileno()
        server = subprocess.Popen(
            [*command, str(number)],
            stdin=subprocess.PIPE,
            pass_fds=[number],
            env=_KEEP_MEMORY | os.environ,
        )
        atexit.register(server.communicate)
        os.environ[_VARIABLE] = f"{folder}/socket"


def delegate(arguments: list[str]) -> int | None:
    """Have the server run a command. Return its exit status, or None if no server took it."""
    with socket.socket(socket.AF_UNIX) as link:
        try:
            link.connect(os.environ[_VARIABLE])
            socket.send_fds(link, [b"."], [1, 2])
            link.sendall(marshal.dumps((arguments, os.getcwd())))
            if not link.recv(1):
                return None
        except (KeyError, OSError):
            return None
        if status := link.recv(1):
            return status[0]
    print("Error: a job's process died, most likely from lack of memory.", file=sys.stderr)
    return 1


def _work(link: socket.socket, streams: list[int], work: Callable[[], int]) -> None:
    import threading

    def end_with_the_command() -> None:
        with suppress(OSError):
            link.recv(1)
        os._exit(1)

    link.sendall(b".")
    threading.Thread(target=end_with_the_command, daemon=True).start()
    for ours, theirs in enumerate(streams, 1):
        os.dup2(theirs, ours)
    link.sendall(bytes([work()]))


def serve(load: Callable[..., None], work: Callable[..., int]) -> None:
    """For each command's arguments, call `load` here, and `work` in a fork."""
    import select
    import signal
    from functools import partial

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # a fork ends when its command is interrupted
    listener = socket.socket(fileno=int(sys.argv[-1]))
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        link, streams = listener.accept()[0], list[int]()
        # After any failure here the command does the work itself, and reports what is wrong.
        with link, suppress(Exception), link.makefile("rb") as request:
            streams = socket.recv_fds(link, 1, 2)[1]
            arguments, folder = marshal.load(request)
            os.chdir(folder)
            load(*arguments)
            if os.fork() == 0:
                try:
                    listener.close()
                    _work(link, streams, partial(work, *arguments))
                finally:
                    os._exit(0)
        for stream in streams:
            os.close(stream)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    with suppress(ChildProcessError):
        while True:
            os.wait()
