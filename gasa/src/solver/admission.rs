//! Who makes the next generation: members and offspring are sorted together, and admitted best first
//! by the annealing rule.

use super::chromosome::Chromosome;
use super::random::Random;
use super::route_list::RouteList;

/// How many admitted plans a candidate is compared with, which keeps a huge population affordable.
const COMPARISONS: usize = 48;

/// Why a candidate is or is not admitted. Places left over are filled in this order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Verdict {
    Admitted,
    Unlucky,
    TooAlike,
    Infeasible,
}

pub(super) struct Member {
    pub genes: Chromosome,
    /// The best plan it passed through in its last annealing, if that beat the best known.
    pub record: Chromosome,
    /// Routes for the pool, from its last task.
    pub finds: RouteList,
    verdict: Verdict,
    /// Settles ties, so that sorting needs no memory and comes out alike everywhere.
    place: usize,
}

impl Member {
    pub fn new(genes: Chromosome, finds: RouteList) -> Self {
        Self { record: genes.clone(), genes, finds, verdict: Verdict::Admitted, place: 0 }
    }
}

pub(super) fn sort_best_first(members: &mut [Member]) {
    (0..).zip(members.iter_mut()).for_each(|(place, member)| member.place = place);
    members.sort_unstable_by(|a, b| {
        let (ours, theirs) = (a.genes.score, b.genes.score);
        ours.missing
            .cmp(&theirs.missing)
            .then(theirs.profit.total_cmp(&ours.profit))
            .then(a.place.cmp(&b.place))
    });
}

/// Moves the `places` candidates that survive to the front, and returns the work that took.
/// A candidate within `spacing` links of a better survivor waits until the others have had their turn.
pub(super) fn admit(
    candidates: &mut [Member],
    places: usize,
    temperature: f64,
    spacing: u32,
    random: &mut Random,
) -> u64 {
    sort_best_first(candidates);
    let best = candidates[0].genes.score;
    let (mut admitted, mut compared) = (0, 0);
    for index in 0..candidates.len() {
        let genes = &candidates[index].genes;
        let mut better = candidates[..index]
            .iter()
            .rev()
            .filter(|other| other.verdict <= Verdict::Unlucky)
            .take(COMPARISONS);
        let verdict = if genes.score.missing > best.missing {
            Verdict::Infeasible
        } else if admitted >= places
            || (spacing > 0
                && better.any(|other| {
                    compared += 1;
                    other.genes.distance(genes) < spacing
                }))
        {
            Verdict::TooAlike
        } else if best.profit - genes.score.profit <= random.tolerated_loss(temperature) {
            admitted += 1;
            Verdict::Admitted
        } else {
            Verdict::Unlucky
        };
        (candidates[index].verdict, candidates[index].place) = (verdict, index);
    }
    candidates.sort_unstable_by_key(|member| (member.verdict, member.place));
    compared * (1 + candidates[0].genes.next.len() as u64 / 16) + 20 * candidates.len() as u64
}
