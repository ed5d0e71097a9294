//! The Dockerfile and the Compose file, built and run. The base image is made from this machine's
//! own shell and libraries, so nothing is pulled, and the image takes the binary under test.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::host::{output_of, shell};
use crate::support::gated::{DESIGN_RUNS, GATED};
use crate::support::process::wait_until;
use crate::support::{BINARY, Lab, project_file};
use crate::{DB, lab_held_after};

/// Lets the target reach its gate, and keeps lookups of a stopped container's name off the network.
const OVERRIDES: &str = "\
services:
  coordinator:
    dns: 127.0.0.1
  worker:
    dns: 127.0.0.1
    volumes: ['LAB:LAB']
";

struct Project<'a> {
    lab: &'a Lab,
    name: String,
}

impl Project<'_> {
    /// Lays the lab out like a checkout that has been built.
    fn prepare(lab: &Lab) -> Project<'_> {
        let project = Project { lab, name: format!("orthotune-test-{}", std::process::id()) };
        for file in [".dockerignore", "deploy/docker/Dockerfile", "deploy/docker/compose.yaml"] {
            lab.write(&format!("checkout/{file}"), fs::read(project_file(file)).unwrap());
        }
        fs::create_dir_all(lab.path("checkout/target/release")).unwrap();
        fs::copy(BINARY, lab.path("checkout/target/release/orthotune")).unwrap();
        lab.write("overrides.yaml", OVERRIDES.replace("LAB", lab.path("").to_str().unwrap()));
        for (name, mode) in [("", 0o755), ("calls", 0o666)] {
            fs::set_permissions(lab.path(name), Permissions::from_mode(mode)).unwrap();
        }
        shell(&format!(
            "tools='/bin/sh /bin/chown /bin/cp /bin/mkdir /bin/sleep /usr/bin/wc'
             libraries=$(ldd $tools '{BINARY}' | grep -o '/[^ ]* (' | tr -d '(' | sort -u)
             tar --create --dereference --hard-dereference $tools $libraries |
                 docker import --change 'LABEL orthotune-test={name}' - {name}-base",
            name = project.name
        ));
        project
    }

    fn compose(&self, args: &[&str]) -> Command {
        let has_plugin =
            Command::new("docker").args(["compose", "version"]).output().unwrap().status.success();
        let mut compose = Command::new(if has_plugin { "docker" } else { "docker-compose" });
        compose.args(has_plugin.then_some("compose")).current_dir(self.lab.path(""));
        compose.args(["-p", &self.name, "-f", "checkout/deploy/docker/compose.yaml", "-f", "overrides.yaml"]);
        compose.envs(["BUILD_IMAGE", "RUNTIME_IMAGE"].map(|stage| (stage, format!("{}-base", self.name))));
        compose.env("PREBUILT", "target/release/orthotune").env("ORTHOTUNE_IMAGE", &self.name);
        compose.env("CAMPAIGNS", self.lab.path("")).env("COMPOSE_HTTP_TIMEOUT", "300").args(args);
        compose
    }

    #[track_caller]
    fn ok(&self, args: &str) -> String {
        output_of(&mut self.compose(&args.split(' ').collect::<Vec<_>>()))
    }
}

impl Drop for Project<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let logs = self.compose(&["logs"]).output();
            eprintln!("{}", String::from_utf8_lossy(&logs.map(|logs| logs.stdout).unwrap_or_default()));
        }
        let _ = self.compose(&["down", "--volumes", "--timeout", "0"]).output();
        // The build stage's layers have no name, but inherit their base's label.
        let label = format!("label=orthotune-test={}", self.name);
        let _ =
            Command::new("docker").args(["image", "prune", "--all", "--force", "--filter", &label]).output();
    }
}

#[test]
#[ignore = "needs Docker and Compose"]
fn a_composed_cluster_scales_and_survives_the_death_of_its_containers() {
    let lab = lab_held_after(0);
    let project = Project::prepare(&lab);
    project.ok("up --detach --build --scale worker=2");
    project.ok(&format!("exec -T coordinator orthotune submit /campaigns/{GATED}"));
    lab.wait_for_calls(2);

    project.ok("up --detach --no-recreate --scale worker=3");
    lab.wait_for_calls(3);
    let workers = project.ok("ps -q worker");
    let worker = workers.lines().next().unwrap();
    let look = "echo /join/* /data/*; while read line; do echo $line; done < /proc/1/status";
    let inside = shell(&format!("docker exec {worker} sh -c '{look}'"));
    assert!(inside.starts_with("/join/worker.join /data/*\n") && inside.contains("Uid: 10001 "), "{inside}");
    shell(&format!("docker kill {worker}"));

    lab.hold_after(DESIGN_RUNS + 6);
    lab.wait_for_calls(DESIGN_RUNS + 7);
    let coordinator = project.ok("ps -q coordinator").trim().to_owned();
    shell(&format!("docker kill {coordinator}"));
    lab.open_gate();
    shell(&format!("docker start {coordinator}"));
    wait_until("the campaign is finished", || {
        let status = Command::new("docker").args(["exec", &coordinator, "orthotune", "status"]).output();
        String::from_utf8_lossy(&status.unwrap().stdout).contains("finished")
    });

    project.ok("stop --timeout 60");
    let other = workers.lines().last().unwrap();
    assert_eq!(
        shell(&format!("docker inspect -f '{{{{.State.ExitCode}}}}' {coordinator} {other}")),
        "0\n0\n"
    );
    shell(&format!("docker cp {coordinator}:/data '{}'", lab.path("data").display()));
    lab.assert_undisturbed(GATED, &format!("data/{DB}"));
}
