"""A directory behind FUSE, which stands in for a cluster's file system, and commands on another host."""
import contextlib
import ctypes
import os
import shutil
import socket
import subprocess
from pathlib import Path

import pytest
from harness import until

needs_fuse = pytest.mark.skipif(not os.access("/dev/fuse", os.W_OK), reason="this user cannot mount with FUSE")

# Each mount has locks of its own, unless they are forwarded. sshfs also holds no sockets; it talks through a pipe here.
COMMANDS = {"bindfs": ["bindfs", "-f", "--no-allow-other", "{source}"],
            "bindfs with locks": ["bindfs", "-f", "--no-allow-other", "--multithreaded", "--enable-lock-forwarding",
                                  "{source}"],
            "sshfs": ["sshfs", "-f", "-o", "ssh_command={server}", "localhost:{source}"]}


@contextlib.contextmanager
def mounted(lab, name, kind="bindfs"):
    """The lab's directory 'exported', seen under another name."""
    source, target, server = (lab.directory / part for part in ("exported", name, "sftp"))
    source.mkdir(exist_ok=True)
    target.mkdir()
    server.write_text("#!/bin/sh\nexec /usr/lib/openssh/sftp-server\n")
    server.chmod(0o755)
    daemon = subprocess.Popen([*(word.format(source=source, server=server) for word in COMMANDS[kind]), target])
    try:
        until(lambda: target.is_mount() or daemon.poll() is not None)
        assert target.is_mount()
        yield target
    finally:
        lab.close()
        subprocess.run([shutil.which("fusermount3") or "fusermount", "-uz", target])
        daemon.terminate()
        daemon.wait(60)


def on_host(name):
    """Options of subprocess, with which a command sees this host name."""
    new_host_name, new_user = 0x04000000, 0x10000000  # see unshare(2)

    def enter():
        user, group = os.geteuid(), os.getegid()
        assert ctypes.CDLL(None).unshare(new_host_name | (new_user if user else 0)) == 0
        if user:
            for file, text in {"setgroups": "deny", "uid_map": f"{user} {user} 1",
                               "gid_map": f"{group} {group} 1"}.items():
                Path("/proc/self", file).write_text(text)
        socket.sethostname(name)
    try:
        subprocess.run(["true"], preexec_fn=enter)
    except subprocess.SubprocessError:
        pytest.skip("this user cannot give a process its own host name")
    return {"preexec_fn": enter}
