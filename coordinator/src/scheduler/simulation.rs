//! The scheduler under random faults, with a model of the disk and of the workers around it.
//! Whatever happens, each run must end stored once, with the ending it would have had undisturbed.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::membership::LOSSES_BEFORE_SETTING_ASIDE;
use super::*;

const SCHEDULES: u64 = 10_000;
const LEASE: Duration = Duration::from_secs(10);
const RETRIES: u32 = 2;
const RUNS_PER_CAMPAIGN: u64 = 8;
const CAMPAIGNS: u64 = 2;
const FAULTY_STEPS: u32 = 40;
const STEPS_TO_RECOVER: u32 = 600;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Nature {
    Works,
    FailsOnce,
    AlwaysFails,
    KillsItsWorker,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Stored {
    Answer,
    Failure,
    SetAside,
}

#[derive(Default)]
struct Machine {
    process: u64,
    slots: usize,
    connection: Option<WorkerId>,
    frozen: bool,
    held: Vec<Try>,
    unacknowledged: Vec<(Try, Ending)>,
}

enum Write {
    Result(RunId, Stored),
    Attempt(RunId),
    Acknowledge(WorkerId, Try),
}

struct World {
    random: Xoshiro256PlusPlus,
    now: Duration,
    next_id: u64,
    natures: Vec<Nature>,
    scheduler: Scheduler,
    machines: Vec<Machine>,
    uncommitted: Vec<Write>,
    results: BTreeMap<RunId, Stored>,
    attempts: BTreeMap<RunId, u32>,
    /// How many workers really vanished holding each run.
    losses: BTreeMap<RunId, usize>,
}

impl World {
    fn new(seed: u64) -> World {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let nature = |_| match random.random_range(0..30u32) {
            0 => Nature::KillsItsWorker,
            1 | 2 => Nature::AlwaysFails,
            3..6 => Nature::FailsOnce,
            _ => Nature::Works,
        };
        let natures = (0..CAMPAIGNS * RUNS_PER_CAMPAIGN).map(nature).collect();
        let machines = (0..random.random_range(1..5u32)).map(|_| Machine::default()).collect();
        let (now, next_id, uncommitted, results, attempts, losses) = Default::default();
        let scheduler = Scheduler::new(LEASE);
        let mut world = World {
            random,
            now,
            next_id,
            natures,
            scheduler,
            machines,
            uncommitted,
            results,
            attempts,
            losses,
        };
        world.restart_coordinator();
        (0..world.machines.len()).for_each(|machine| world.kill(machine));
        world
    }

    fn fresh_id(&mut self) -> u64 {
        self.next_id += 1;
        self.next_id
    }

    fn restart_coordinator(&mut self) {
        self.uncommitted.clear();
        self.machines.iter_mut().for_each(|machine| machine.connection = None);
        self.scheduler = Scheduler::new(LEASE);
        for campaign in 0..CAMPAIGNS {
            let (id, round) = (
                CampaignId(campaign as i64),
                campaign * RUNS_PER_CAMPAIGN..(campaign + 1) * RUNS_PER_CAMPAIGN,
            );
            self.scheduler.open_campaign(id, Needs::Commands, RETRIES);
            self.scheduler.add_runs(id, round.clone(), round.filter(|run| !self.results.contains_key(run)));
        }
        self.attempts.iter().for_each(|(&run, &failures)| self.scheduler.recall_failures(run, failures));
    }

    fn lose(&mut self, worker: WorkerId) {
        for run in self.scheduler.seats.get(&worker).into_iter().flat_map(|seat| seat.held.keys()) {
            *self.losses.entry(*run).or_default() += 1;
        }
        self.scheduler.lose(worker);
        self.machines.iter_mut().for_each(|machine| _ = machine.connection.take_if(|own| *own == worker));
    }

    /// A new process takes its place. Half the time the coordinator learns of it only by silence.
    fn kill(&mut self, machine: usize) {
        if let Some(worker) = self.machines[machine].connection.filter(|_| self.random.random_bool(0.5)) {
            self.lose(worker);
        }
        let slots = self.random.random_range(1..4u32) as usize;
        self.machines[machine] = Machine { process: self.fresh_id(), slots, ..Machine::default() };
    }

    fn inject_fault(&mut self) {
        let machine = self.random.random_range(0..self.machines.len() as u32) as usize;
        match (self.random.random_range(0..16u32), self.machines[machine].connection) {
            (0, _) => self.restart_coordinator(),
            (1, _) => self.kill(machine),
            (2 | 3, _) => self.machines[machine].frozen ^= true,
            (4, Some(worker)) => self.lose(worker),
            (5, Some(worker)) => {
                self.scheduler.leave(worker);
                self.kill(machine);
            }
            (6, Some(worker)) => self.machines[machine]
                .held
                .pop()
                .into_iter()
                .for_each(|tried| self.scheduler.hand_back(worker, tried)),
            (7, Some(_)) => self.resend(machine),
            (8, _) => self.scheduler.set_paused(CampaignId(0), self.random.random_bool(0.5)),
            _ => {}
        }
    }

    fn connect(&mut self, index: usize) {
        let worker = WorkerId(self.fresh_id());
        let machine = &mut self.machines[index];
        let abilities = Abilities {
            process: machine.process,
            slots: machine.slots,
            gasa_version: 0,
            allows_commands: true,
        };
        let finished = machine.unacknowledged.iter().map(|(tried, _)| tried);
        let held: Vec<Try> = machine.held.iter().chain(finished).copied().collect();
        let stale = self.scheduler.join(worker, abilities, &held, self.now);
        machine.held.retain(|tried| !stale.contains(tried));
        machine.connection = Some(worker);
        self.resend(index);
    }

    fn resend(&mut self, machine: usize) {
        for (tried, ending) in self.machines[machine].unacknowledged.clone() {
            self.deliver(machine, tried, ending);
        }
    }

    fn deliver(&mut self, machine: usize, tried: Try, ending: Ending) {
        let Some(worker) = self.machines[machine].connection else { return };
        match (self.scheduler.finish(worker, tried, ending, self.now), ending) {
            (Verdict::Keep, Ending::Failed) => {
                self.uncommitted.push(Write::Result(tried.run, Stored::Failure))
            }
            (Verdict::Keep, _) => self.uncommitted.push(Write::Result(tried.run, Stored::Answer)),
            (Verdict::Retry, _) => self.uncommitted.push(Write::Attempt(tried.run)),
            (Verdict::Ignore, _) => {}
        }
        self.uncommitted.push(Write::Acknowledge(worker, tried));
    }

    fn execute_one(&mut self, machine: usize) {
        let started = self.machines[machine].held.len().min(self.machines[machine].slots);
        if started == 0 {
            return;
        }
        let tried = self.machines[machine].held.remove(self.random.random_range(0..started as u32) as usize);
        let ending = match self.natures[tried.run as usize] {
            Nature::KillsItsWorker => return self.kill(machine),
            Nature::AlwaysFails => Ending::Failed,
            Nature::FailsOnce if tried.attempt == 0 => Ending::Failed,
            _ => Ending::Answered { seconds: if tried.run < RUNS_PER_CAMPAIGN { 0.03 } else { 1.0 } },
        };
        self.machines[machine].unacknowledged.push((tried, ending));
        self.deliver(machine, tried, ending);
    }

    fn machine_of(&mut self, worker: WorkerId) -> Option<&mut Machine> {
        self.machines.iter_mut().find(|machine| machine.connection == Some(worker))
    }

    fn carry_out_orders(&mut self) {
        for order in self.scheduler.take_orders() {
            match order {
                Order::SetAside(_, run) => self.uncommitted.push(Write::Result(run, Stored::SetAside)),
                Order::Assign(worker, _, tried) => {
                    self.machine_of(worker).into_iter().for_each(|machine| machine.held.push(tried))
                }
                Order::Revoke(worker, _, tried) => {
                    self.machine_of(worker)
                        .into_iter()
                        .for_each(|machine| machine.held.retain(|&held| held != tried));
                }
            }
        }
    }

    fn commit(&mut self) {
        for write in std::mem::take(&mut self.uncommitted) {
            match write {
                Write::Result(run, stored) => {
                    assert_eq!(self.results.insert(run, stored), None, "run {run} stored twice")
                }
                Write::Attempt(run) => *self.attempts.entry(run).or_default() += 1,
                Write::Acknowledge(worker, tried) => {
                    let durable = self.results.contains_key(&tried.run);
                    let Some(machine) = self.machine_of(worker) else { continue };
                    for (_, ending) in machine.unacknowledged.extract_if(.., |(sent, _)| *sent == tried) {
                        assert!(
                            durable || matches!(ending, Ending::Failed),
                            "an answer to {tried:?} was dropped"
                        );
                    }
                }
            }
        }
    }

    fn step(&mut self) {
        self.now += Duration::from_secs(1);
        for machine in 0..self.machines.len() {
            if self.machines[machine].frozen {
                continue;
            }
            match self.machines[machine].connection {
                Some(worker) => self.scheduler.heard(worker, self.now),
                None if self.random.random_bool(0.5) => self.connect(machine),
                None => {}
            }
            if self.random.random_bool(0.5) {
                self.execute_one(machine);
            }
        }
        self.scheduler.silent(self.now).into_iter().for_each(|worker| self.lose(worker));
        if self.random.random_bool(0.3) {
            self.scheduler.review(self.now)
        } else {
            self.scheduler.dispatch(self.now)
        }
        self.carry_out_orders();
        if self.random.random_bool(0.6) {
            self.commit();
        }
    }

    fn check_endings(&self, seed: u64) {
        for (run, nature) in (0..).zip(&self.natures) {
            let (stored, attempts) = (self.results.get(&run), self.attempts.get(&run).copied().unwrap_or(0));
            let as_expected = match (nature, stored) {
                (_, Some(Stored::SetAside)) => self.losses[&run] >= LOSSES_BEFORE_SETTING_ASIDE,
                (Nature::Works, Some(Stored::Answer)) => attempts == 0,
                (Nature::FailsOnce, Some(Stored::Answer)) => attempts <= 1,
                (Nature::AlwaysFails, Some(Stored::Failure)) => attempts == RETRIES,
                _ => false,
            };
            assert!(
                as_expected,
                "seed {seed}: run {run} ({nature:?}) ended as {stored:?} after {attempts} retries"
            );
        }
        let leased: usize = self.scheduler.queues.values().map(|queue| queue.leased).sum();
        assert_eq!((leased, self.scheduler.touched.len()), (0, 0), "seed {seed}: leases outlived their runs");
    }
}

#[test]
fn every_run_is_stored_once_under_ten_thousand_fault_schedules() {
    let (mut innocent, mut wrongly_set_aside) = (0, 0);
    for seed in 0..SCHEDULES {
        let mut world = World::new(seed);
        for _ in 0..FAULTY_STEPS {
            world.inject_fault();
            world.step();
        }
        world.machines.iter_mut().for_each(|machine| machine.frozen = false);
        world.scheduler.set_paused(CampaignId(0), false);
        for _ in 0..STEPS_TO_RECOVER {
            if world.results.len() < world.natures.len() {
                world.step();
            }
        }
        world.check_endings(seed);
        for (_, stored) in world
            .natures
            .iter()
            .zip(world.results.values())
            .filter(|(nature, _)| **nature != Nature::KillsItsWorker)
        {
            innocent += 1;
            wrongly_set_aside += u32::from(*stored == Stored::SetAside);
        }
    }
    // It takes five deaths in a row, the last two with the run alone on its worker.
    assert!(wrongly_set_aside * 1000 < innocent, "{wrongly_set_aside} of {innocent}");
}
