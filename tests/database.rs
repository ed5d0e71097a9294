//! What the database promises to its users, whatever else has it open.

mod support;

use sqlx::ConnectOptions;
use support::Lab;
use support::gated::GATED;
use support::sql::block_on;

const DB: &str = "orthotune.db";

fn finished_lab() -> Lab {
    let lab = Lab::new();
    lab.write_gated("");
    lab.ok(&["run", GATED]);
    lab
}

#[test]
fn the_bundled_sqlite_is_free_of_the_wal_reset_bug() {
    let version = Lab::new().sql(DB, "SELECT sqlite_version()").remove(0);
    let parts: Vec<u32> = version.split('.').map(|part| part.parse().unwrap()).collect();
    assert!(parts >= vec![3, 51, 3], "{version}");
}

#[test]
fn a_finished_run_leaves_one_file() {
    let lab = finished_lab();
    lab.ok(&["status"]);
    let names = std::fs::read_dir(lab.path(""))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    assert_eq!(names.filter(|name| name.starts_with(DB)).collect::<Vec<_>>(), [DB]);
}

#[test]
fn a_second_coordinator_is_refused_even_through_a_link() {
    let lab = Lab::new();
    lab.write_gated("");
    let (service, _) = lab.serve(&[]);
    std::os::unix::fs::symlink(lab.path(DB), lab.path("link.db")).unwrap();
    for database in [DB, "link.db"] {
        let message = lab.refused(&["run", GATED, "--db", database]);
        assert!(message.contains(&format!("another coordinator (process {})", service.id())), "{message}");
    }
}

#[test]
fn a_database_from_a_newer_release_is_refused_unchanged() {
    let lab = finished_lab();
    lab.sql(DB, "PRAGMA user_version = 99");
    let before = std::fs::read(lab.path(DB)).unwrap();
    for command in [&["run", GATED][..], &["status"], &["export"]] {
        assert!(lab.refused(command).contains("newer orthotune"));
    }
    assert_eq!(std::fs::read(lab.path(DB)).unwrap(), before);
}

#[test]
fn other_files_are_refused_unchanged() {
    let lab = Lab::new();
    lab.write_gated("");
    lab.sql("theirs.db", "CREATE TABLE customers (name)");
    for file in ["theirs.db", GATED] {
        let before = std::fs::read(lab.path(file)).unwrap();
        assert!(lab.refused(&["run", GATED, "--db", file]).contains("not an orthotune database"));
        assert_eq!(std::fs::read(lab.path(file)).unwrap(), before);
    }
}

#[test]
fn reading_a_missing_database_creates_none() {
    let lab = Lab::new();
    for command in ["status", "export", "retry"] {
        assert!(lab.refused(&[command]).contains("there is no database"));
    }
    assert!(!lab.path(DB).exists());
}

#[test]
fn a_reader_in_a_transaction_does_not_block_a_campaign() {
    let lab = finished_lab();
    block_on(async {
        let mut reader =
            sqlx::sqlite::SqliteConnectOptions::new().filename(lab.path(DB)).connect().await.unwrap();
        sqlx::raw_sql("BEGIN; SELECT count(*) FROM results").execute(&mut reader).await.unwrap();
        assert_eq!(lab.spawn(&["run", GATED, "--name", "second"]).exit_code(), Some(0));
    });
}

#[test]
fn the_journal_for_network_file_systems_gives_the_same_results() {
    let lab = Lab::new();
    lab.write_gated("");
    assert!(
        lab.command(&["run", GATED]).env("ORTHOTUNE_JOURNAL", "rollback").output().unwrap().status.success()
    );
    assert_eq!(lab.sql(DB, "PRAGMA journal_mode"), ["delete"]);
    lab.assert_undisturbed(GATED, DB);
    assert_eq!(lab.sql("undisturbed.db", "PRAGMA journal_mode"), ["wal"]);
}
