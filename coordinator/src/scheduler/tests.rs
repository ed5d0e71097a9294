use super::membership::LOSSES_BEFORE_SETTING_ASIDE;
use super::*;

const LEASE: Duration = Duration::from_secs(30);
const START: Duration = Duration::ZERO;
const FIRST: CampaignId = CampaignId(1);
const SECOND: CampaignId = CampaignId(2);
const A: WorkerId = WorkerId(1);
const B: WorkerId = WorkerId(2);
const SLOW: Ending = Ending::Answered { seconds: 1.0 };

fn with_runs(runs: u64, retries: u32) -> Scheduler {
    let mut scheduler = Scheduler::new(LEASE);
    scheduler.open_campaign(FIRST, Needs::Gasa { version: 1 }, retries);
    scheduler.add_runs(FIRST, 0..runs, 0..runs);
    scheduler
}

fn abilities(worker: WorkerId, slots: usize) -> Abilities {
    Abilities { process: worker.0, slots, gasa_version: 1, allows_commands: false }
}

fn assigned(scheduler: &mut Scheduler, now: Duration) -> Vec<Try> {
    scheduler.review(now);
    let assignment = |order| if let Order::Assign(_, _, tried) = order { Some(tried) } else { None };
    scheduler.take_orders().into_iter().filter_map(assignment).collect()
}

fn join(scheduler: &mut Scheduler, worker: WorkerId, slots: usize) -> Vec<Try> {
    scheduler.join(worker, abilities(worker, slots), &[], START);
    assigned(scheduler, START)
}

#[test]
fn a_result_from_an_expired_lease_is_kept_once() {
    let mut scheduler = with_runs(1, 0);
    let tried = join(&mut scheduler, A, 1)[0];
    assert_eq!(scheduler.silent(LEASE), []);
    assert_eq!(scheduler.silent(2 * LEASE), [A]);
    scheduler.lose(A);
    assert_eq!(join(&mut scheduler, B, 1), [tried]);
    assert_eq!(scheduler.finish(A, tried, SLOW, START), Verdict::Keep);
    assert_eq!(scheduler.take_orders(), [Order::Revoke(B, FIRST, tried)]);
    assert_eq!(scheduler.finish(B, tried, SLOW, START), Verdict::Ignore);
}

#[test]
fn a_failure_sent_twice_uses_one_retry() {
    let mut scheduler = with_runs(1, 1);
    let first = join(&mut scheduler, A, 1)[0];
    assert_eq!(scheduler.finish(A, first, Ending::Failed, START), Verdict::Retry);
    let second = assigned(&mut scheduler, START)[0];
    assert_eq!(scheduler.finish(A, first, Ending::Failed, START), Verdict::Ignore);
    assert_eq!(scheduler.held_by(A), 1);
    assert_eq!(scheduler.finish(A, second, Ending::Failed, START), Verdict::Keep);
}

#[test]
fn a_returning_worker_keeps_the_runs_it_was_executing() {
    let mut scheduler = with_runs(2, 0);
    let held = [Try { run: 0, attempt: 0 }, Try { run: 99, attempt: 0 }];
    assert_eq!(scheduler.join(A, abilities(A, 1), &held, START), [held[1]]);
    assert_eq!(join(&mut scheduler, B, 4), [Try { run: 1, attempt: 0 }]);
}

#[test]
fn only_the_run_that_kills_workers_is_set_aside() {
    let mut scheduler = with_runs(3, 0);
    let mut deaths = 0;
    while scheduler.campaign_of(1).is_some() {
        let worker = WorkerId(deaths);
        let mut held = join(&mut scheduler, worker, 3);
        while held.iter().all(|tried| tried.run != 1) {
            assert_eq!(scheduler.finish(worker, held[0], SLOW, START), Verdict::Keep);
            held = assigned(&mut scheduler, START);
        }
        scheduler.lose(worker);
        deaths += 1;
    }
    assert_eq!(deaths as usize, LOSSES_BEFORE_SETTING_ASIDE);
    assert_eq!(scheduler.take_orders(), [Order::SetAside(FIRST, 1)]);
}

#[test]
fn where_workers_often_die_an_unlucky_run_gets_more_tries() {
    let mut scheduler = with_runs(41, 0);
    let held = join(&mut scheduler, WorkerId(100), 40);
    scheduler.lose(WorkerId(100));
    for tried in held {
        scheduler.finish(WorkerId(100), tried, SLOW, START);
    }
    for worker in (0..2 * LOSSES_BEFORE_SETTING_ASIDE as u64).map(WorkerId) {
        assert_eq!(join(&mut scheduler, worker, 1), [Try { run: 40, attempt: 0 }]);
        scheduler.lose(worker);
    }
}

#[test]
fn a_flapping_connection_sets_nothing_aside() {
    let mut scheduler = with_runs(1, 0);
    for _ in 0..20 {
        assert_eq!(join(&mut scheduler, A, 1).len(), 1);
        scheduler.lose(A);
    }
}

#[test]
fn an_idle_worker_gets_a_copy_of_an_overdue_run() {
    let mut scheduler = with_runs(2, 0);
    let slow = join(&mut scheduler, A, 1)[0];
    let quick = join(&mut scheduler, B, 1)[0];
    scheduler.finish(B, quick, SLOW, Duration::from_secs(1));
    assert_eq!(assigned(&mut scheduler, Duration::from_secs(2)), []);
    assert_eq!(assigned(&mut scheduler, Duration::from_secs(4)), [slow]);
    assert_eq!(scheduler.finish(A, slow, Ending::Failed, START), Verdict::Ignore);
    assert_eq!(scheduler.finish(B, slow, SLOW, START), Verdict::Keep);
}

#[test]
fn campaigns_share_the_slots_evenly() {
    let mut scheduler = with_runs(1000, 0);
    scheduler.open_campaign(SECOND, Needs::Gasa { version: 1 }, 0);
    scheduler.add_runs(SECOND, 1000..1010, 1000..1010);
    join(&mut scheduler, A, 8);
    assert_eq!((scheduler.leased(FIRST), scheduler.leased(SECOND)), (4, 4));
}

#[test]
fn one_slot_is_shared_by_time_and_not_by_count() {
    let mut scheduler = with_runs(1000, 0);
    scheduler.open_campaign(SECOND, Needs::Gasa { version: 1 }, 0);
    scheduler.add_runs(SECOND, 1000..2000, 1000..2000);
    let (mut tried, mut now, mut spent) = (join(&mut scheduler, A, 1)[0], START, [0, 0]);
    while now.as_secs() < 400 {
        let (campaign, seconds) = if tried.run < 1000 { (0, 10) } else { (1, 1) };
        spent[campaign] += seconds;
        now += Duration::from_secs(seconds);
        scheduler.finish(A, tried, Ending::Answered { seconds: seconds as f64 }, now);
        tried = assigned(&mut scheduler, now)[0];
    }
    assert!(spent[0].abs_diff(spent[1]) <= 10, "{spent:?}");
}

#[test]
fn only_short_runs_are_held_in_reserve() {
    for (seconds, held) in [(0.05, 3), (5.0, 1)] {
        let mut scheduler = with_runs(100, 0);
        let tried = join(&mut scheduler, A, 1)[0];
        scheduler.finish(A, tried, Ending::Answered { seconds }, START);
        assert_eq!(assigned(&mut scheduler, START).len(), held);
    }
}

#[test]
fn a_worker_gets_only_what_it_can_run() {
    for needs in [Needs::Commands, Needs::Gasa { version: 2 }] {
        let mut scheduler = Scheduler::new(LEASE);
        scheduler.open_campaign(FIRST, needs, 0);
        scheduler.add_runs(FIRST, 0..5, 0..5);
        assert_eq!(join(&mut scheduler, A, 2), []);
    }
}

#[test]
fn a_paused_campaign_hands_out_nothing_until_resumed() {
    let mut scheduler = with_runs(1, 0);
    scheduler.set_paused(FIRST, true);
    assert_eq!(join(&mut scheduler, A, 1), []);
    scheduler.set_paused(FIRST, false);
    assert_eq!(assigned(&mut scheduler, START).len(), 1);
}
