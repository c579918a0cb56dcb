//! The tables that say what the mechanisms of `posterior` did in each chain.

use super::table::ResultTable;
use crate::store::Column::{Float, Int, Long, Text};
use crate::store::row;

pub fn mechanisms() -> ResultTable {
    let columns = [
        ("chain", Int),
        ("mechanism", Text),
        ("phase", Text),
        ("proposed", Long),
        ("accepted", Long),
    ];
    ResultTable::new("mechanisms", &columns, |_, result, push| {
        for chain in result.fit.chains() {
            for counts in chain.statistics.iter().flat_map(|statistics| &statistics.mechanisms) {
                let phases =
                    [("burn-in", counts.burn_in), ("cold", counts.cold), ("hot", counts.hot)];
                for (phase, count) in phases.into_iter().filter(|(_, count)| count.proposed > 0) {
                    push(&row![
                        chain.number,
                        counts.name.as_str(),
                        phase,
                        count.proposed,
                        count.accepted
                    ]);
                }
            }
        }
    })
}

pub fn temperatures() -> ResultTable {
    let columns = [
        ("chain", Int),
        ("inverse_temperature", Float),
        ("swap_rate", Float),
        ("round_trips", Long),
    ];
    ResultTable::new("temperatures", &columns, |_, result, push| {
        for chain in result.fit.chains() {
            let Some(statistics) = &chain.statistics else { continue };
            for (at, &inverse) in statistics.inverse_temperatures.iter().enumerate() {
                push(&row![
                    chain.number,
                    inverse,
                    statistics.swap_rates.get(at).copied(),
                    statistics.round_trips
                ]);
            }
        }
    })
}
