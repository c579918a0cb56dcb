//! The `posterior` sampler: guided local moves, jumps between charted modes, and a tempered ladder.
//!
//! All three leave the posterior invariant whatever was learned, and nothing is learned after burn-in.

mod burn_in;
mod charting;
mod ladder;

use std::sync::Arc;

use hoppe_model::{FamilyCache, Random};

use super::map::Map;
use super::saving::{put_state, take_state};
use super::{Kernel, Moment, Outcome, View};
use crate::Target;
use crate::codec::{Codec, Decoded};
use crate::moves::{Atlas, Chart, Guide, Menus, Mover, Visits};
use crate::record::Tally;
use crate::state::State;
use ladder::Ladder;

/// In each iteration, besides one sweep of the posterior's own rung.
const JUMPS: usize = 6;
const HOT_SWEEPS: usize = 2;

pub(super) struct Posterior {
    mover: Mover,
    ladder: Ladder,
    guide: Guide,
    atlas: Atlas,
    /// The hot rung that was swept last.
    turn: usize,
    ticks: u64,
    // What follows is for burn-in.
    round: usize,
    visits: Visits,
    /// Scouts seldom find a narrow mode, which a search does.
    search: Map,
    scout: State,
    new_charts: Vec<Chart>,
    /// Sweeps that scouts have made ahead of their share.
    debt: usize,
}

impl Posterior {
    pub fn new(target: Arc<Target>, [cache, search_cache]: [FamilyCache; 2]) -> Self {
        let nodes = target.nodes();
        let mut mover = Mover::new(target, cache);
        Self {
            ladder: Ladder::new(&mut mover),
            guide: Guide::new(Visits::new(nodes), &mover.menus),
            atlas: Atlas::new(Vec::new(), nodes, &mut mover.cache),
            turn: 0,
            ticks: 0,
            round: 0,
            visits: Visits::new(nodes),
            search: Map::with(mover.twin(search_cache)),
            scout: mover.start(),
            new_charts: Vec::new(),
            debt: 0,
            mover,
        }
    }

    fn sweep(&mut self, random: &mut Random) {
        let Self { mover, ladder, guide, atlas, .. } = self;
        let (state, heat) = (&mut ladder.states[0], &ladder.heats[0]);
        mover.guided_sweep(guide, state, heat, random);
        // Without a layered prior, local moves seldom need the help.
        let is_layered = ladder.shares.len() > 1;
        if is_layered || self.ticks.is_multiple_of(16) {
            mover.accepted += atlas.jump(JUMPS, &mover.target, state, heat, random);
            mover.proposed += JUMPS as u64;
        }
        for _ in (0..HOT_SWEEPS).filter(|_| is_layered) {
            self.turn = self.turn % (ladder.states.len() - 1) + 1;
            mover.guided_sweep(
                guide,
                &mut ladder.states[self.turn],
                &ladder.heats[self.turn],
                random,
            );
            if self.turn == 1 {
                ladder.swap(&mover.target, random);
            }
        }
    }
}

impl Kernel for Posterior {
    fn step(&mut self, moment: Moment, random: &mut Random) -> Outcome {
        self.ticks += 1;
        if self.round == burn_in::ROUNDS || !self.burn_in(moment, random) {
            self.sweep(random);
        }
        self.mover.outcome(true)
    }

    fn save(&self, out: &mut Vec<u8>) {
        self.mover.menus.save(out);
        self.ladder.save(out);
        self.guide.visits.put(out);
        self.atlas.charts.put(out);
        self.atlas.usage.put(out);
        ((self.turn, self.ticks), (self.round, self.debt)).put(out);
        self.visits.put(out);
        self.search.save(out);
        put_state(&self.scout, out);
        self.new_charts.put(out);
    }

    fn load(&mut self, bytes: &mut &[u8]) -> Decoded<()> {
        self.mover.menus = Menus::load(bytes, &self.mover.target)?;
        self.ladder = Ladder::load(bytes, &mut self.mover)?;
        self.guide = Guide::new(Visits::take(bytes)?, &self.mover.menus);
        self.atlas =
            Atlas::new(Vec::take(bytes)?, self.mover.target.nodes(), &mut self.mover.cache);
        self.atlas.usage = Vec::take(bytes)?;
        ((self.turn, self.ticks), (self.round, self.debt)) = Codec::take(bytes)?;
        self.visits = Visits::take(bytes)?;
        self.search.load(bytes)?;
        self.scout = take_state(bytes, &mut self.mover)?;
        self.new_charts = Vec::take(bytes)?;
        Ok(())
    }

    fn view(&self) -> View<'_> {
        self.ladder.states[0].view(&self.mover.target.prior)
    }

    fn burn_in_again(&mut self) {
        self.round = self.round.min(burn_in::FIRST_CHARTING);
    }

    fn is_confined(&mut self, _: &Tally) -> bool {
        let is_layered = self.mover.target.prior.blocks().is_some();
        self.misses_a_mode() || (is_layered && !self.search.has_searched_widely())
    }
}
