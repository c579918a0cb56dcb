//! Finished jobs that must run again: their traces are damaged or gone, or they have been given more time.

use hoppe_learn::parallel;

use super::Job;
use crate::error::{Error, Result};
use crate::store::{Damage, Results};

/// For each job, its first trace file that is damaged or missing. If all the traces are gone, the user deleted them
/// to make room, and that is no damage.
pub fn damage(jobs: &[Job], results: &Results) -> Result<Vec<Option<Damage>>> {
    let has_traces = results.has_traces();
    parallel::try_map(jobs, |job| if has_traces { results.damage(&job.chains) } else { Ok(None) })
}

/// Those of `jobs` that have a bad file.
pub fn damaged(jobs: Vec<Job>, results: &Results) -> Result<Vec<Job>> {
    let found = damage(&jobs, results)?;
    Ok(jobs.into_iter().zip(found).filter_map(|(job, damage)| damage.map(|_| job)).collect())
}

/// Marks the jobs that have a bad file as unfinished. A job that another process holds is left to that process.
pub(super) fn forget_damaged(jobs: &[Job], results: &Results) -> Result<()> {
    for (job, _) in jobs.iter().zip(damage(jobs, results)?).filter(|(_, damage)| damage.is_some()) {
        if let Some(lease) = results.lease(job.id)?
            && let Some(damage) = results.damage(&job.chains)?
        {
            tracing::warn!("{damage}, so its chains are run again");
            results.forget(&lease, &job.chains)?;
        }
    }
    Ok(())
}

/// Makes the cells unfinished that gave up at a lower limit than they have now.
pub(super) fn unpause(jobs: &[Job], results: &Results) -> Result<()> {
    let experiment = results.experiment();
    for job in jobs.iter().filter(|job| job.is_whole_cell()) {
        let (cell, limit) =
            (job.id.cell, experiment.time_limit(&experiment.grid.cell(job.id.cell)));
        let has_more_time =
            || Ok::<_, Error>(results.paused_at(cell)?.is_some_and(|then| Some(then) < limit));
        if has_more_time()?
            && let Some(lease) = results.lease(job.id)?
            && has_more_time()?
        {
            tracing::info!("cell {cell} has more time, and goes on from where it was");
            results.unpause(&lease, cell, &job.chains)?;
        }
    }
    Ok(())
}
