//! The dashboard over plain HTTP. tests/system_dashboard.rs looks at it in a browser.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::os::unix::fs::PermissionsExt;

use crate::awkward::{self, DATABASE, dashboard_address};
use crate::support::Lab;
use crate::support::process::wait_until;

struct Reply {
    status: u16,
    head: String,
    body: String,
}

/// HTTP/1.0, so that no body comes in chunks.
fn ask(address: &str, request: &str, headers: &str) -> Reply {
    let mut stream = TcpStream::connect(address).unwrap();
    write!(stream, "{request} HTTP/1.0\r\n{headers}\r\n\r\n").unwrap();
    let mut reply = String::new();
    stream.read_to_string(&mut reply).unwrap();
    let (head, body) = reply.split_once("\r\n\r\n").unwrap();
    Reply { status: head[9..12].parse().unwrap(), head: head.to_owned(), body: body.to_owned() }
}

fn get(address: &str, path: &str) -> Reply {
    ask(address, &format!("GET {path}"), &format!("Host: {address}"))
}

#[test]
fn downloads_equal_what_the_commands_print_and_nothing_is_changed() {
    let lab = awkward::lab();
    let before = std::fs::read(lab.path(DATABASE)).unwrap();
    let mut dashboard = lab.spawn(&["dashboard", "--http", "127.0.0.1:0"]);
    let address = dashboard_address(&mut dashboard);
    for (path, command) in [
        ("runs.csv", "runs --format csv"),
        ("runs.csv?status=ok&factor=value%3E1&phase=", "runs --format csv --status ok --factor value>1"),
        ("parameters", "export"),
        ("parameters?format=args", "export --format args"),
    ] {
        let reply = get(&address, &format!("/campaigns/1/{path}"));
        assert_eq!(reply.body, lab.ok(&command.split(' ').collect::<Vec<_>>()), "{path}");
        assert!(reply.head.contains("attachment; filename=\"i-it-s-odd-"), "{}", reply.head);
    }
    assert_eq!(ask(&address, "POST /campaigns/1", "Host: localhost").status, 405);
    assert_eq!(get(&address, "/campaigns/2").status, 404);
    assert_eq!(get(&address, "/campaigns/1/runs.csv?status=fine").status, 400);
    dashboard.signal(libc::SIGTERM);
    assert_eq!(dashboard.exit_code(), Some(0));
    assert!(before == std::fs::read(lab.path(DATABASE)).unwrap() && !lab.path("orthotune.db-wal").exists());
}

#[test]
fn names_and_output_reach_every_page_as_text() {
    let lab = awkward::lab();
    let mut dashboard = lab.spawn(&["dashboard", "--http", "127.0.0.1:0"]);
    let address = dashboard_address(&mut dashboard);
    wait_until("the effects are plotted", || get(&address, "/campaigns/1").body.contains("<svg"));
    for page in
        ["", "/analysis", "/report", "/runs", "/runs?status=failed", "/runs?factor=%3Ci%3E%3D%3Cimg%20src=x"]
    {
        let reply = get(&address, &format!("/campaigns/1{page}"));
        assert!(reply.body.contains("&lt;img src=x"), "{page}");
        assert!(!reply.body.contains("<i>") && !reply.body.contains("<img src=x"), "{page}");
        assert!(reply.head.contains("content-security-policy: default-src 'none'"), "{page}");
    }
    assert!(get(&address, "/").body.contains("&lt;i&gt;it"));
    assert!(get(&address, "/campaigns/1/runs?status=failed").body.contains("no luck with &lt;img"));
}

#[test]
fn the_pages_of_runs_hold_every_run_once() {
    let lab = awkward::lab();
    lab.write("long.toml", awkward::campaign("long", "").replace("replicates = 2", "replicates = 6"));
    lab.ok(&["run", "long.toml"]);
    let mut dashboard = lab.spawn(&["dashboard", "--http", "127.0.0.1:0"]);
    let address = dashboard_address(&mut dashboard);
    let (mut seen, mut next) = (Vec::new(), Some("/campaigns/2/runs?status=ok".to_owned()));
    while let Some(path) = next {
        let page = get(&address, &path).body;
        let cells = page.split("title=\"Finished ").skip(1);
        seen.extend(cells.map(|cell| cell.split(['>', '<']).nth(1).unwrap().to_owned()));
        next = page
            .split_once("rel=\"next\" href=\"")
            .map(|(_, link)| link.split('"').next().unwrap().replace("&amp;", "&"));
    }
    assert!(seen.len() > 100);
    assert_eq!(
        seen,
        lab.sql(
            DATABASE,
            "SELECT run FROM results WHERE campaign = 'long' AND status = 'ok' ORDER BY run DESC"
        )
    );
}

#[test]
fn without_a_token_only_requests_addressed_to_this_machine_are_answered() {
    let lab = Lab::new();
    lab.write(DATABASE, "");
    let mut dashboard = lab.spawn(&["dashboard", "--http", "127.0.0.1:0"]);
    let address = dashboard_address(&mut dashboard);
    for host in ["localhost:9000", "LOCALHOST", "127.0.0.1", "[::1]:80"] {
        assert!(ask(&address, "GET /", &format!("Host: {host}")).body.contains("No campaigns yet"), "{host}");
    }
    for header in [
        "Host: example.test",
        "Host: localhost.example.test",
        "Host: 127.0.0.1.example.test:80",
        "Accept: */*",
    ] {
        assert_eq!(ask(&address, "GET /", header).status, 403, "{header}");
    }
}

#[test]
fn any_other_address_needs_the_token_which_only_a_private_file_holds() {
    let lab = Lab::new();
    lab.write(DATABASE, "");
    for flags in [&["--http", "0.0.0.0:0"][..], &["--http", "127.0.0.1:0", "--require-token"]] {
        let mut dashboard = lab.spawn(&[&["dashboard"], flags].concat());
        let port = dashboard_address(&mut dashboard).rsplit(':').next().unwrap().to_owned();
        let (address, file) = (format!("127.0.0.1:{port}"), format!("{DATABASE}.dashboard-{port}"));
        let token = lab.read(&file).trim().split("token=").nth(1).unwrap().to_owned();
        assert_eq!(lab.path(&file).metadata().unwrap().permissions().mode() & 0o777, 0o600);

        for path in ["/", "/?token=", &format!("/?token={}", &token[1..]), "/campaigns/1/runs.csv"] {
            assert_eq!(get(&address, path).status, 401, "{path}");
        }
        let welcome = get(&address, &format!("/?token={token}"));
        let cookie = welcome.head.split("set-cookie: ").nth(1).unwrap().split(';').next().unwrap();
        assert_eq!(ask(&address, "GET /", &format!("Cookie: other=1; {cookie}")).status, 200);
        assert_eq!(ask(&address, "GET /", &format!("Cookie: {cookie}0")).status, 401);
        assert_eq!(ask(&address, "GET /", &format!("Authorization: Bearer {token}")).status, 200);

        dashboard.signal(libc::SIGINT);
        assert_eq!(dashboard.exit_code(), Some(0));
        assert!(!dashboard.log().contains(&token) && !lab.path(&file).exists());
    }
}

#[test]
fn a_token_from_the_environment_is_required_and_must_be_long() {
    let lab = Lab::new();
    lab.write(DATABASE, "");
    let with_token = |token: &str| {
        let mut command = lab.command(&["dashboard", "--http", "127.0.0.1:0"]);
        command.env("ORTHOTUNE_DASHBOARD_TOKEN", token);
        lab.spawn_command(command)
    };
    assert_eq!(with_token("short").exit_code(), Some(2));
    let mut dashboard = with_token("sixteen-or-longer");
    let address = dashboard_address(&mut dashboard);
    assert_eq!(["/", "/?token=sixteen-or-longer"].map(|path| get(&address, path).status), [401, 200]);
}
