"""A real Slurm of one node on 127.0.0.1, with its own ports, directories and munge key."""
import os
import socket
import subprocess
import tempfile
from contextlib import ExitStack, contextmanager
from pathlib import Path

from harness import until

CONFIGURATION = """
ClusterName=firn-test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthInfo=socket={directory}/munge.socket
StateSaveLocation={directory}/state
SlurmdSpoolDir={directory}/spool
SlurmctldPidFile={directory}/slurmctld.pid
SlurmdPidFile={directory}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
ReturnToService=2
NodeName=node NodeHostname={host} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=batch Nodes=node Default=YES PriorityTier=1
PartitionName=brief Nodes=node MaxTime=10 PriorityTier=1
PartitionName=urgent Nodes=node PriorityTier=2 PreemptMode=OFF
"""


def free_ports(count):
    with ExitStack() as stack:
        sockets = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [listener.getsockname()[1] for listener in sockets]


class Cluster:
    def __init__(self, directory):
        self.directory = directory
        self.environment = {"PATH": os.environ["PATH"], "SLURM_CONF": str(directory / "slurm.conf")}

    def run(self, *command, check=True):
        return subprocess.run(list(map(str, command)), env=self.environment, cwd=self.directory, text=True,
                              stdout=subprocess.PIPE, check=check, timeout=120).stdout

    def jobs(self, *options):
        """States by id."""
        return dict(map(str.split, self.run("squeue", "--noheader", "--format=%A %T", *options).splitlines()))

    def clear(self):
        self.run("scancel", "--user=root")
        until(lambda: not self.jobs())


@contextmanager
def running_cluster():
    with ExitStack() as stack:
        directory = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="firn-slurm-")))
        directory.chmod(0o755)  # munged insists that all can reach its socket
        cluster = Cluster(directory)

        def start(*command):
            log = stack.enter_context((directory / f"{Path(command[0]).name}.log").open("w"))
            process = subprocess.Popen(command, env=cluster.environment, stdout=log, stderr=log)
            stack.callback(process.wait, 60)
            stack.callback(process.terminate)
            return process

        (directory / "slurm.conf").write_text(CONFIGURATION.format(
            host=socket.gethostname().split(".")[0], ports=free_ports(2), directory=directory))
        (directory / "munge.key").write_bytes(os.urandom(128))
        (directory / "munge.key").chmod(0o600)
        start("/usr/sbin/munged", "--foreground",
              *(f"--{name}-file={directory}/munge.{name}" for name in ("key", "pid", "seed")),
              f"--socket={directory}/munge.socket")
        until((directory / "munge.socket").exists)
        daemons = [start("/usr/sbin/slurmctld", "-D"), start("/usr/sbin/slurmd", "-D", "-N", "node")]

        def idle():
            assert all(daemon.poll() is None for daemon in daemons), [
                log.read_text() for log in directory.glob("*.log")]
            return cluster.run("sinfo", "--noheader", "--format=%T", check=False).strip() == "idle"
        until(idle)
        stack.callback(cluster.clear)
        yield cluster
