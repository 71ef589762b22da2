import sys

import pytest

from tests.helpers import run

SERVER = """
import os, time
from ionofilter.runner.fork_server import serve
def work(what):
    print(os.getpid(), os.getcwd(), flush=True)
    if what == "die": os.kill(os.getpid(), 9)
    if what == "wait": time.sleep(600)
    return 7
serve(lambda what: 1 / (what != "refuse"), work)
"""
COMMAND = """
import sys
from ionofilter.runner.fork_server import delegate
print("status", delegate(sys.argv[1:]))
"""
PARENT = f"""
import subprocess, sys
from ionofilter.runner.fork_server import start
start([sys.executable, "-c", {SERVER!r}])
words = [sys.executable, "-c", {COMMAND!r}, sys.argv[1]]
command = subprocess.Popen(words, cwd="/", stdout=subprocess.PIPE, text=True)
print(command.stdout.readline())
if sys.argv[1] == "wait":
    command.kill()
print(command.stdout.read())  # this ends only once the fork has gone too
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has the server")
@pytest.mark.parametrize(
    ("what", "said"),
    [("work", " /\n\nstatus 7"), ("refuse", "status None"), ("die", "status 1"), ("wait", " /\n")],
)
def test_a_command_and_its_fork_share_their_fate(what, said):
    assert said in run([sys.executable, "-c", PARENT, what], timeout=60)


def test_without_a_server_the_command_does_the_work():
    assert "status None" in run([sys.executable, "-c", COMMAND, "work"])
