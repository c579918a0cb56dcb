//! Puts a patch of neighbouring nodes in a new order, with new parents to suit, all at once.
//!
//! Near copies, and the parents of a variable that they all but decide, can trade places in no other way.
//! With the rest of the graph fixed, a set of parents needs some of the patch to come earlier: its members, and
//! their ancestors. So every order of the patch can be weighed, by sums over its subsets.
//!
//! The move is Metropolis-Hastings on the graph together with an order that fits it.

mod orders;

use hoppe_model::Random;

use super::shortlist::{Cores, MOST_CORES, ParentSet};
use super::{Mover, Walk};
pub(crate) use orders::MOST_MEMBERS;
use orders::{FittingOrders, Members, Order, WeighedOrders, log_rough_weight, rough_weight};

/// Weighing the orders is the dear part, and so many draws share it.
const ATTEMPTS: usize = 8;
/// Sets this far below one that needs nothing are not offered.
const REACH: f32 = 5.0;
/// The weights know nothing of a layered prior. So under one, half of the patches flatten them by this power.
const FLATTENING: f32 = 0.6;
/// An optimiser's power of the likelihood counts for no more than this, which keeps the weights finite.
const SHARPEST: f64 = 8.0;

/// Parents that a member may take.
#[derive(Debug, Clone, Copy)]
struct Choice {
    /// The members that must come earlier for these parents to close no cycle.
    needs: Members,
    /// Its place among the node's cores.
    core: u16,
    log_weight: f32,
}

#[derive(Debug, Default)]
struct Member {
    /// Best first. There is just one if the node's parents are not on offer, and so must stay.
    choices: Vec<Choice>,
    /// All that any choice needs.
    needs: Members,
    present: usize,
    proposed: usize,
}

impl Member {
    /// Lists what the member at this `place` of the patch may take instead of its `parents`. Only core parents are
    /// redrawn, since the others have too little to do with the node to decide an order.
    fn list_choices(
        &mut self,
        place: usize,
        parents: &[usize],
        cores: &Cores,
        ancestors: &[Members],
        power: f32,
    ) {
        let needs_of = |needs: Members, parent: usize| needs | ancestors[parent];
        let parents = parents.iter().copied();
        let core = ParentSet::of(parents.clone().filter(|&parent| cores.may_hold(parent)));
        let kept = parents.clone().filter(|&parent| !cores.may_hold(parent)).fold(0, needs_of);
        let (mut floor, mut present) = (f32::MIN, None);
        self.choices.clear();
        for (&(set, key), number) in cores.sets.iter().zip(0..) {
            let log_weight = power * key;
            if log_weight < floor {
                break;
            }
            let needs = set.iter().fold(kept, needs_of);
            if needs >> place & 1 == 0 {
                if needs == kept {
                    floor = floor.max(log_weight - REACH);
                }
                if Some(set) == core {
                    present = Some(self.choices.len());
                }
                self.choices.push(Choice { needs, core: number, log_weight });
            }
        }
        if present.is_none() {
            self.choices.clear();
            self.choices.push(Choice {
                needs: parents.fold(0, needs_of),
                core: 0,
                log_weight: 0.0,
            });
        }
        self.present = present.unwrap_or(0);
        self.needs = self.choices.iter().fold(0, |needs, choice| needs | choice.needs);
    }

    fn conditional(&self, before: Members) -> Conditional {
        let mut fitting =
            self.choices.iter().filter(|choice| choice.needs & !before == 0).peekable();
        let best = fitting.peek().map_or(0.0, |choice| choice.log_weight);
        let weights = fitting.map(|choice| rough_weight(choice.log_weight - best));
        Conditional { before, best, total: weights.take_while(|&weight| weight > 0.0).sum() }
    }

    /// Keeps the present choice as often as the two orders allow (a maximal coupling), so that what need not
    /// change stays as the prior likes it. Returns the log Hastings ratio, which is that of a fresh draw.
    fn propose(&mut self, old: Members, new: Members, random: &mut Random) -> f64 {
        self.proposed = self.present;
        if (old ^ new) & self.needs == 0 {
            return 0.0;
        }
        let (old, new, present) =
            (self.conditional(old), self.conditional(new), &self.choices[self.present]);
        if random.unit() as f32 * old.chance(present) >= new.chance(present) {
            let surplus = self
                .choices
                .iter()
                .map(|choice| f64::from(new.chance(choice) - old.chance(choice)).max(0.0));
            self.proposed = random.pick(surplus).unwrap_or(self.present);
        }
        match &self.choices[self.proposed] {
            proposed if new.chance(proposed) > 0.0 => {
                old.log_chance(present) - new.log_chance(proposed)
            }
            // Rounding can leave the draw with nothing.
            _ => f64::NEG_INFINITY,
        }
    }
}

/// The distribution of a member's choices, given the members that come `before` it.
struct Conditional {
    before: Members,
    best: f32,
    total: f32,
}

impl Conditional {
    #[inline]
    fn chance(&self, choice: &Choice) -> f32 {
        match choice.needs & !self.before {
            0 => rough_weight(choice.log_weight - self.best) / self.total,
            _ => 0.0,
        }
    }

    fn log_chance(&self, choice: &Choice) -> f64 {
        log_rough_weight(choice.log_weight - self.best) - libm::log(self.total.into())
    }
}

/// The nodes to be reordered, and room for the work.
#[derive(Debug)]
pub(super) struct Patch {
    /// Distinct, and at most [`MOST_MEMBERS`].
    nodes: Vec<usize>,
    members: Vec<Member>,
    /// For every node of the graph, the members that must come before a child of it.
    ancestors: Vec<Members>,
    ties: Vec<(usize, f32)>,
    orders: WeighedOrders,
}

impl Patch {
    pub fn new(nodes: usize) -> Self {
        let most = MOST_MEMBERS.min(nodes);
        let member = |_| Member { choices: Vec::with_capacity(MOST_CORES), ..Member::default() };
        Self {
            nodes: Vec::with_capacity(most),
            members: (0..most).map(member).collect(),
            ancestors: vec![0; nodes],
            ties: Vec::with_capacity(nodes),
            orders: WeighedOrders::new(most),
        }
    }

    fn members(&self) -> &[Member] {
        &self.members[..self.nodes.len()]
    }

    /// What each member needs under its present choice, or under its proposed one.
    fn needs(&self, choice: fn(&Member) -> usize) -> Order {
        let mut needs = Order::default();
        for (needs, member) in needs.iter_mut().zip(self.members()) {
            *needs = member.choices[choice(member)].needs;
        }
        needs
    }

    /// Draws a new order, and choices to suit it. Returns the log Hastings ratio, or 0 for a search. It gives up
    /// where one order fits both graphs, since cheaper moves serve there.
    fn propose(&mut self, is_exact: bool, random: &mut Random) -> Option<f64> {
        let fits = |order: &Order, needs: &Order| {
            needs.iter().zip(order).all(|(needs, before)| needs & !before == 0)
        };
        let (count, present) = (self.nodes.len(), self.needs(|member| member.present));
        let new = Some(self.orders.draw(random)).filter(|new| !fits(new, &present))?;
        let here = FittingOrders::new(count, present);
        let old = here.draw(random);
        let members = self.members[..count].iter_mut().enumerate();
        let log_choices: f64 =
            members.map(|(at, member)| member.propose(old[at], new[at], random)).sum();
        let proposed = self.needs(|member| member.proposed);
        if log_choices == f64::NEG_INFINITY || fits(&old, &proposed) {
            return None;
        }
        if !is_exact {
            return Some(0.0);
        }
        let log_fitting =
            FittingOrders::new(count, proposed).log_chance(&new) - here.log_chance(&old);
        Some(
            log_choices + self.orders.log_chance(&old) - self.orders.log_chance(&new) + log_fitting,
        )
    }
}

impl Walk<'_> {
    /// Reorders up to `size` nodes about a pair that is often joined. Nothing in their choice depends on the state.
    pub(super) fn reorder(&mut self, size: usize) -> bool {
        let proposals = &self.mover.proposals;
        let Some((first, second)) = proposals.joined_pair(self.random) else { return false };
        let Some(mut patch) = self.mover.patch.take() else { return false };
        patch.nodes.clear();
        patch.nodes.extend([first, second]);
        proposals.neighbours.grow(
            &mut patch.nodes,
            size.min(MOST_MEMBERS),
            &mut patch.ties,
            self.random,
        );
        self.weigh_orders(&mut patch);
        let mut has_moved = false;
        for _ in 0..ATTEMPTS {
            has_moved |= self.try_order(&mut patch);
        }
        self.mover.patch = Some(patch);
        has_moved
    }

    fn weigh_orders(&mut self, Patch { nodes, members, ancestors, orders, .. }: &mut Patch) {
        self.state.find_ancestors_among(nodes, ancestors);
        let power = self.tempering.likelihood.min(SHARPEST) as f32;
        for (place, (&node, member)) in nodes.iter().zip(&mut *members).enumerate() {
            let cores = &self.mover.shortlists[node].cores;
            member.list_choices(place, self.state.parents(node), cores, ancestors, power);
        }
        let flattens = self.mover.target.prior.is_layered() && self.random.below(2) == 0;
        let power = if flattens { FLATTENING } else { 1.0 };
        orders.weigh(nodes.len(), |place| {
            members[place].choices.iter().map(|choice| (choice.needs, power * choice.log_weight))
        });
    }

    fn try_order(&mut self, patch: &mut Patch) -> bool {
        let Some(log_hastings) = patch.propose(self.is_exact, self.random) else { return false };
        let Mover { shortlists, changes, .. } = &mut *self.mover;
        let changed = patch
            .nodes
            .iter()
            .zip(&patch.members)
            .filter(|(_, member)| member.proposed != member.present);
        let mut count = 0;
        for ((&node, member), change) in changed.zip(changes) {
            let cores = &shortlists[node].cores;
            change.child = node;
            change.parents.clear();
            change
                .parents
                .extend(self.state.parents(node).iter().filter(|&&parent| !cores.may_hold(parent)));
            change
                .parents
                .extend(cores.sets[usize::from(member.choices[member.proposed].core)].0.iter());
            change.parents.sort_unstable();
            count += 1;
        }
        let accepted = self.decide(count, true, log_hastings);
        if accepted {
            patch.members.iter_mut().for_each(|member| member.present = member.proposed);
        }
        accepted
    }
}
