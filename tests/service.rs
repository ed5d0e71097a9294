//! `serve` and the commands that reach it.

mod support;

use std::io::{Read, Write};

use support::Lab;
use support::gated::GATED;
use support::process::{Process, wait_until};
use support::sql::block_on;
use tonic_health::pb::{
    HealthCheckRequest, health_check_response::ServingStatus, health_client::HealthClient,
};
use tonic_reflection::pb::v1::server_reflection_client::ServerReflectionClient;
use tonic_reflection::pb::v1::{ServerReflectionRequest, server_reflection_request::MessageRequest};

const DB: &str = "orthotune.db";

fn served(more: &[&str]) -> (Lab, Process, String) {
    let lab = Lab::new();
    lab.write_gated("");
    let (service, address) = lab.serve(more);
    (lab, service, address)
}

fn worker(lab: &Lab, address: &str) -> Process {
    lab.spawn(&["worker", "--connect", address, "--allow-commands", "--jobs", "1", "--name", "w"])
}

fn status(lab: &Lab, address: &str) -> serde_json::Value {
    lab.json(&["status", "--json", "--connect", address])["campaigns"][0].take()
}

#[test]
fn a_submitted_campaign_ends_like_a_local_one() {
    let (lab, _service, address) = served(&[]);
    let _worker = worker(&lab, &address);
    let answer = lab.ok(&["submit", GATED, "--connect", &address, "--wait"]);
    lab.assert_undisturbed(GATED, DB);
    assert!(answer.contains("gated"), "{answer}");
    assert_eq!(lab.ok(&["export", "--connect", &address]), lab.ok(&["export"]));
    assert_eq!(lab.ok(&["report", "--json", "--connect", &address]), lab.ok(&["report", "--json"]));
    assert_eq!(lab.json(&["workers", "--json", "--connect", &address])[0]["name"], "w");
    assert!(lab.ok(&["status", "--watch", "--connect", &address]).contains("finished"));
}

#[test]
fn a_campaign_says_what_workers_it_waits_for() {
    let (lab, _service, address) = served(&[]);
    lab.ok(&["submit", GATED, "--connect", &address]);
    assert_eq!(status(&lab, &address)["message"], "waiting for workers: none is connected");
    let mut cautious = lab.spawn(&["worker", "--connect", &address]);
    cautious.wait_for("start this worker with --allow-commands");
    assert!(status(&lab, &address)["message"].as_str().unwrap().contains("--allow-commands"));
    assert_eq!(lab.calls(), 0);
}

#[test]
fn a_pause_outlasts_a_restart_and_resume_finishes_the_campaign() {
    let (lab, mut service, _) = served(&[]);
    lab.ok(&["submit", GATED]);
    assert!(lab.ok(&["pause"]).contains("paused"));
    service.signal(libc::SIGTERM);
    assert_eq!(service.exit_code(), Some(0));
    let (_service, address) = lab.serve(&[]);
    let idle = lab.run(&["worker", "--connect", &address, "--allow-commands", "--exit-when-idle=1s"]);
    assert_eq!((idle.code, lab.calls()), (Some(0), 0));
    let _worker = worker(&lab, &address);
    lab.ok(&["resume", "gated", "--connect", &address]);
    wait_until("it has finished", || status(&lab, &address)["state"] == "finished");
    lab.assert_undisturbed(GATED, DB);
}

#[test]
fn cancel_ends_the_runs_under_way_and_keeps_the_results() {
    let (lab, _service, address) = served(&[]);
    lab.hold_after(5);
    let _worker = worker(&lab, &address);
    let mut waiter = lab.spawn(&["submit", GATED, "--wait"]);
    wait_until("five runs are stored", || lab.count(DB, "results") == 5);
    lab.ok(&["cancel"]);
    assert_eq!(waiter.exit_code(), Some(1));
    assert_eq!(lab.json(&["workers", "--json", "--connect", &address])[0]["running"], 0);
    assert_eq!(lab.count(DB, "results"), 5);
    lab.open_gate();
    lab.ok(&["submit", GATED, "--wait"]);
    lab.assert_undisturbed(GATED, DB);
}

#[test]
fn a_crash_is_retried_within_bounds_and_again_on_request() {
    let (lab, _service, address) = served(&[]);
    lab.write_gated("[ $a$b != 21 ] || [ -e \"$lab/cured\" ] || { echo no licence >&2; exit 3; }");
    let _worker = worker(&lab, &address);
    lab.ok(&["submit", GATED, "--wait"]);
    let crashed = lab.count(DB, "results WHERE status = 'crashed' AND detail LIKE '%no licence%'");
    assert!(crashed >= 3 && lab.count(DB, "retries") == crashed, "{crashed}");
    lab.write("cured", "");
    lab.ok(&["retry"]);
    lab.ok(&["submit", GATED, "--wait"]);
    assert_eq!(lab.count(DB, "results WHERE status <> 'ok'"), 0);
    assert_eq!(lab.json(&["export", "--format", "json"]), serde_json::json!({"a": 2, "b": 1}));
}

#[test]
fn a_worker_gives_up_when_told_to() {
    let (lab, mut service, address) = served(&[]);
    service.kill();
    let mut worker = lab.spawn(&["worker", "--connect", &address, "--give-up-after", "2s"]);
    assert_eq!(worker.exit_code(), Some(2));
    assert!(worker.log().contains("no coordinator for 2 s"));
}

#[test]
fn health_and_reflection_answer_standard_clients() {
    let (_lab, _service, address) = served(&[]);
    block_on(async {
        let channel =
            tonic::transport::Endpoint::new(format!("http://{address}")).unwrap().connect().await.unwrap();
        let health = HealthClient::new(channel.clone()).check(HealthCheckRequest::default()).await.unwrap();
        assert_eq!(health.get_ref().status(), ServingStatus::Serving);
        let list = ServerReflectionRequest {
            message_request: Some(MessageRequest::ListServices(String::new())),
            ..Default::default()
        };
        let mut answers = ServerReflectionClient::new(channel)
            .server_reflection_info(tokio_stream::iter([list]))
            .await
            .unwrap();
        let listed = format!("{:?}", answers.get_mut().message().await.unwrap());
        assert!(
            listed.contains("orthotune.v1.Operator") && listed.contains("orthotune.v1.Dispatch"),
            "{listed}"
        );
    });
}

#[test]
fn metrics_count_the_stored_runs_and_logs_can_be_json() {
    let (lab, mut service, address) = served(&["--metrics", "127.0.0.1:0", "--log-format", "json"]);
    let _worker = worker(&lab, &address);
    lab.ok(&["submit", GATED, "--wait"]);
    let metrics = service.wait_for("metrics at http://");
    let mut stream = std::net::TcpStream::connect(metrics.split('/').next().unwrap()).unwrap();
    stream.write_all(b"GET /metrics HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n").unwrap();
    let mut page = String::new();
    stream.read_to_string(&mut page).unwrap();
    assert!(
        page.contains(&format!("\northotune_runs_stored_total {}\n", lab.count(DB, "results"))),
        "{page}"
    );
    for line in service.log().lines() {
        assert!(serde_json::from_str::<serde_json::Value>(line).unwrap()["message"].is_string());
    }
}
