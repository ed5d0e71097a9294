//! Looks into a database as a user's own script would, past the product.

use sqlx::sqlite::SqliteConnectOptions;
use sqlx::{AssertSqlSafe, ConnectOptions, Connection, Row};

use super::Lab;

const RESULTS: &str =
    "SELECT json_array(phase, round, setting, instance, seed, status, format('%!.17g', value), effort)
                       FROM results ORDER BY run";

pub fn block_on<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(work)
}

impl Lab {
    /// The first column of each row, as text.
    pub fn sql(&self, database: &str, sql: &str) -> Vec<String> {
        block_on(async {
            let options = SqliteConnectOptions::new().filename(self.path(database)).create_if_missing(true);
            let mut connection =
                options.busy_timeout(std::time::Duration::from_secs(60)).connect().await.unwrap();
            let rows = sqlx::raw_sql(AssertSqlSafe(sql)).fetch_all(&mut connection).await.unwrap();
            connection.close().await.unwrap();
            rows.iter().map(|row| row.get_unchecked(0)).collect()
        })
    }

    pub fn count(&self, database: &str, from: &str) -> usize {
        self.sql(database, &format!("SELECT count(*) FROM {from}"))[0].parse().unwrap()
    }

    /// Runs `campaign` quietly into another database, and checks that `database` is sound and has
    /// exactly the same results and exports.
    pub fn assert_undisturbed(&self, campaign: &str, database: &str) {
        self.ok(&["run", campaign, "--db", "undisturbed.db", "--jobs", "1"]);
        assert_eq!(self.sql(database, "PRAGMA integrity_check"), ["ok"]);
        let expected = self.sql("undisturbed.db", RESULTS);
        assert!(!expected.is_empty());
        assert_eq!(self.sql(database, RESULTS), expected);
        assert_eq!(self.ok(&["export", "--db", database]), self.ok(&["export", "--db", "undisturbed.db"]));
    }
}
