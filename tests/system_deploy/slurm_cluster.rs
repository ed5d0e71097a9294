//! A real Slurm cluster of one node, as three foreground daemons. Start it on a test host.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::host::output_of;
use crate::support::Lab;
use crate::support::process::{Process, wait_until};

const CONFIG: &str = "\
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=HERE/munge.socket
StateSaveLocation=HERE/state
SlurmdSpoolDir=HERE/spool
SlurmctldPidFile=HERE/slurmctld.pid
SlurmdPidFile=HERE/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
MessageTimeout=60
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
ReturnToService=2
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8
PartitionName=main Nodes=ALL Default=YES State=UP
";

pub struct Cluster<'a> {
    lab: &'a Lab,
    daemons: Vec<Process>,
}

impl Cluster<'_> {
    pub fn start(lab: &Lab) -> Cluster<'_> {
        let here = |text: &str| text.replace("HERE", lab.path("slurm").to_str().unwrap());
        lab.write("slurm/slurm.conf", here(CONFIG));
        let key = lab.write("slurm/munge.key", [7; 128]);
        fs::set_permissions(key, fs::Permissions::from_mode(0o600)).unwrap();
        let mut cluster = Cluster { lab, daemons: Vec::new() };
        let files = ["--socket=HERE/munge.socket", "--key-file=HERE/munge.key", "--pid-file=HERE/munge.pid"];
        let munged = ["--foreground", "--force", "--seed-file=HERE/munge.seed"].into_iter().chain(files);
        cluster.launch("munged", munged.map(here));
        wait_until("munged listens", || lab.path("slurm/munge.socket").exists());
        cluster.launch("slurmctld", ["-D".into()]);
        cluster.launch("slurmd", ["-D", "-N", "localhost"].map(String::from));
        wait_until("the node is idle", || {
            assert!(cluster.daemons.iter_mut().all(Process::is_running));
            cluster.tool("sinfo").args(["--noheader", "--format=%t"]).output().unwrap().stdout == b"idle\n"
        });
        cluster
    }

    fn launch(&mut self, daemon: &str, args: impl IntoIterator<Item = String>) {
        let mut command = self.tool(daemon);
        command.args(args);
        self.daemons.push(self.lab.spawn_command(command));
    }

    /// One of Slurm's programs, set up like the lab's own commands and for this cluster.
    pub fn tool(&self, program: &str) -> Command {
        let (mut tool, own) = (Command::new(program), self.orthotune(&[]));
        tool.envs(own.get_envs().filter_map(|(name, value)| Some((name, value?))));
        tool.current_dir(self.lab.path(""));
        tool
    }

    pub fn orthotune(&self, args: &[&str]) -> Command {
        let mut command = self.lab.command(args);
        command.env("SLURM_CONF", self.lab.path("slurm/slurm.conf"));
        command
    }

    /// Array tasks such as `1_0` in the given states, as squeue spells those.
    pub fn tasks(&self, states: &str) -> Vec<String> {
        let format = ["--noheader", "--array", "--format=%i", "--sort=i", "--states", states];
        output_of(self.tool("squeue").args(format)).lines().map(String::from).collect()
    }

    pub fn scancel(&self, task: &str) {
        output_of(self.tool("scancel").arg(task));
    }

    pub fn wait_until_empty(&self) {
        wait_until("the queue is empty", || self.tasks("PENDING,RUNNING,COMPLETING").is_empty());
    }
}

impl Drop for Cluster<'_> {
    /// Jobs outlive slurmd, so they are ended first.
    fn drop(&mut self) {
        let _ = self.tool("scancel").args(["--full", "--signal=KILL", "--partition=main"]).output();
        let is_busy =
            || self.tool("squeue").arg("--noheader").output().is_ok_and(|ended| !ended.stdout.is_empty());
        for _ in (0..100).take_while(|_| is_busy()) {
            std::thread::sleep(std::time::Duration::from_millis(100));
        }
    }
}
