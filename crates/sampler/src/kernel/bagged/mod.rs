//! The `bagged` sampler: the draws of many short, independent chains, each on a random part of the rows
//! (Huggins and Miller, 2023).
//!
//! Burn-in searches for the best graph on all the rows, and on a wide table what it learns steers the members.
//! A member is a function of that guide and of its own number. So members can run side by side, and none is saved.

mod emptying;
mod member;
mod schedule;

use std::collections::VecDeque;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use hoppe_model::{Dag, Layering, Random};

use super::map::Map;
use super::saving::{put_state, take_state};
use super::{Kernel, Means, Method, Moment};
use crate::checkpoint::in_layers;
use crate::codec::{Codec, Decoded, sound_if};
use crate::error::refuse_if;
use crate::state::State;
use crate::{Outcome, Sampler, SamplerError, ScoredGraph, Target, View};
use member::{Guide, Member, Plan};

/// The search's steps in each iteration of burn-in, and beside each member that has all the rows.
const STEPS_IN_BURN_IN: usize = 2;
const STEPS_FOR_A_MEMBER: f64 = 32.0;

/// Short chains on random subsets of the rows, one after another. After burn-in, an iteration is a draw
/// of one of these members. Its scores, like those of the best graphs, are of all the rows.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Bagging {
    /// The share of the rows that each member has, above 0 and at most 1. 0.8 by default.
    pub share: f64,
    /// The most rows that a member has. 20,000 by default.
    pub most_rows: usize,
    /// How long each member runs, as a multiple of the usual length. Its draws stay as many.
    pub length: u64,
}

impl Default for Bagging {
    fn default() -> Self {
        Self { share: 0.8, most_rows: 20_000, length: 1 }
    }
}

impl Bagging {
    /// The rows of each member, for a table with so many.
    pub fn member_rows(&self, rows: usize) -> usize {
        ((self.share * rows as f64).round() as usize).min(self.most_rows).max(1).min(rows)
    }
}

impl Method for Bagging {
    fn name(&self) -> &'static str {
        "bagged"
    }

    fn draws(&self) -> bool {
        true
    }

    fn samples_gaps(&self) -> bool {
        true
    }

    fn has_members(&self) -> bool {
        true
    }

    fn kernel(
        &self,
        target: Arc<Target>,
        cache_bytes: usize,
    ) -> Result<Box<dyn Kernel>, SamplerError> {
        refuse_if(
            !(self.share > 0.0 && self.share <= 1.0) || self.most_rows == 0 || self.length == 0,
            "a member needs a share of the rows above 0 and at most 1, a row, and a length",
        )?;
        refuse_if(
            target.subsample_scores(1, 0, &mut Random::new(0)).is_none(),
            "this likelihood cannot score a part of the rows, which `bagged` needs; use `posterior`",
        )?;
        let (rows, cache_bytes) = (self.member_rows(target.rows()), cache_bytes / self.scorers());
        let mut search = Map::new(target.clone(), target.scores(cache_bytes));
        Ok(Box::new(Bagged {
            plan: Plan::new(target, rows, self.length, cache_bytes),
            shown: search.mover.start(),
            search,
            guide: None,
            draws: 0,
            searched: 0,
            members: VecDeque::new(),
        }))
    }

    fn scorers(&self) -> usize {
        2
    }

    fn bytes(&self, nodes: usize) -> f64 {
        Sampler::Posterior.bytes(nodes)
    }
}

struct Bagged {
    plan: Plan,
    /// On all the rows. It goes on beside the members, and is given the last graph of each.
    search: Map,
    /// The latest draw, scored on all the rows.
    shown: State,
    /// It is there from the end of burn-in.
    guide: Option<Arc<Guide>>,
    draws: u64,
    /// The search's steps since the last member's first draw.
    searched: u64,
    /// The one that has the next draw, and those after it that other threads have begun.
    members: VecDeque<Member>,
}

impl Bagged {
    /// On a table that is far longer than a member, a step costs more than members do, and the search lives
    /// on their graphs alone.
    fn steps_for_a_member(&self) -> u64 {
        let share = self.plan.rows as f64 / self.plan.target.rows().max(1) as f64;
        (STEPS_FOR_A_MEMBER * share * share) as u64
    }

    /// Runs the next member, and the search's share, until both are done or it is `time_to_pause`. Spare
    /// threads run later members meanwhile.
    fn work(
        &mut self,
        moment: Moment,
        time_to_pause: &(dyn Fn() -> bool + Sync),
        random: &mut Random,
    ) -> bool {
        let steps =
            if self.draws.is_multiple_of(self.plan.draws) { self.steps_for_a_member() } else { 0 };
        let Self { search, searched, members, .. } = self;
        let Some((next, later)) = members.make_contiguous().split_first_mut() else { return false };
        let Moment { burnt_in, top, deadline } = moment;
        let mut go_on = || {
            while *searched < steps {
                search.step(Moment { burnt_in, top, deadline }, random);
                *searched += 1;
                if time_to_pause() {
                    break;
                }
            }
        };
        if later.is_empty() {
            next.run(time_to_pause);
            go_on();
        } else {
            let awaited = AtomicUsize::new(2);
            let is_over = || awaited.load(Ordering::Relaxed) == 0 || time_to_pause();
            rayon::scope_fifo(|scope| {
                scope.spawn_fifo(|_| {
                    next.run(time_to_pause);
                    awaited.fetch_sub(1, Ordering::Relaxed);
                });
                scope.spawn_fifo(|_| {
                    go_on();
                    awaited.fetch_sub(1, Ordering::Relaxed);
                });
                for member in later {
                    scope.spawn_fifo(|_| member.run(&is_over));
                }
            });
        }
        next.is_finished() && *searched >= steps
    }

    fn show(&mut self, graph: &ScoredGraph) {
        let mover = &mut self.search.mover;
        if let Ok((dag, layering)) = in_layers(graph) {
            self.shown.assign(&dag, layering.as_slice(), &mover.target, &mut mover.cache);
        }
    }
}

fn has_come(time: Option<Instant>) -> bool {
    time.is_some_and(|time| Instant::now() >= time)
}

impl Kernel for Bagged {
    fn member_draws(&self) -> Option<u64> {
        Some(self.plan.draws)
    }

    fn prepare_draw(&mut self, moment: Moment, means: Means, random: &mut Random) -> bool {
        let (Moment { burnt_in, top, deadline }, Means { threads, pause, end }) = (moment, means);
        // A burn-in may be too short for the search to reach the first local optimum, which hints need.
        while self.guide.is_none()
            && self.plan.needs_hints()
            && !self.search.has_started()
            && !has_come(deadline)
        {
            self.search.step(Moment { burnt_in, top, deadline }, random);
            if has_come(pause) {
                return false;
            }
        }
        let guide = self
            .guide
            .get_or_insert_with(|| Arc::new(Guide::new(&self.plan, &self.search, random)));
        // With more members than threads, none of those is idle when a member ends.
        while self.members.len() < 2 * threads.max(1) - 1 {
            let number = self.draws / self.plan.draws + self.members.len() as u64;
            self.members.push_back(Member::new(&self.plan, guide, number));
        }
        if !self.draws.is_multiple_of(self.plan.draws) && self.members[0].is_finished() {
            return true;
        }
        if has_come(end) {
            // With no time for one member, the search's graph stands in for a draw.
            return self.draws == 0;
        }
        self.work(Moment { burnt_in, top, deadline: end }, &|| has_come(pause), random)
    }

    fn step(&mut self, moment: Moment, random: &mut Random) -> Outcome {
        let (Moment { burnt_in, top, deadline }, target) = (moment, self.plan.target.clone());
        let at = (self.draws % self.plan.draws) as usize;
        let Some(member) = self.members.front().filter(|member| member.is_finished()) else {
            for _ in 0..STEPS_IN_BURN_IN {
                self.search.step(Moment { burnt_in, top, deadline }, random);
            }
            self.shown.copy_from(self.search.best(), &target.prior);
            return Outcome::new(0, 0);
        };
        let (graph, outcome) = (member.draws[at].clone(), member.outcome);
        self.draws += 1;
        if self.draws.is_multiple_of(self.plan.draws) {
            self.members.pop_front();
            self.searched = 0;
            self.show(&graph);
            self.search.mover.deadline = None;
            self.search.learn_from(&mut self.shown, random);
            top.offer(&self.search.view());
        }
        self.show(&graph);
        if at == 0 { outcome } else { Outcome::new(0, 0) }
    }

    fn view(&self) -> View<'_> {
        self.shown.view(&self.plan.target.prior)
    }

    fn start_from(&mut self, dag: &Dag, layering: &Layering) {
        self.search.start_from(dag, layering);
        self.shown.copy_from(self.search.best(), &self.plan.target.prior);
    }

    /// It holds a search, so it changes with that.
    fn version(&self) -> u64 {
        self.search.version()
    }

    fn save(&self, out: &mut Vec<u8>) {
        self.search.save(out);
        put_state(&self.shown, out);
        (self.draws, self.searched).put(out);
        self.guide.as_deref().cloned().put(out);
    }

    fn load(&mut self, bytes: &mut &[u8]) -> Decoded<()> {
        self.search.load(bytes)?;
        self.shown = take_state(bytes, &mut self.search.mover)?;
        (self.draws, self.searched) = Codec::take(bytes)?;
        self.guide = <Option<Guide> as Codec>::take(bytes)?.map(Arc::new);
        sound_if(self.guide.iter().all(|guide| guide.is_for(self.plan.target.nodes())))
    }

    fn burn_in_again(&mut self) {
        (self.guide, self.draws, self.searched) = (None, 0, 0);
        self.members.clear();
    }
}
