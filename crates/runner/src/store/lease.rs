//! The right to write a job's files, or the summary's.
//!
//! Its holder stages each file under the lease's name, and checks its claim just before the rename.
//! Whoever takes the lease first withdraws all that is staged under that name. So a holder that stalls,
//! even between its check and its rename, replaces nothing of its successor's.

use std::sync::Arc;

use super::claim::Claim;
use super::{ChainId, Folder, Results};
use crate::error::Result;

#[derive(Debug)]
pub struct Lease {
    /// It changes nothing once the lease is lost.
    pub folder: Folder,
}

impl Lease {
    /// `None` if a live process has it.
    pub(super) fn take(folder: &Folder, name: &str) -> Result<Option<Self>> {
        if folder.is_in_memory() {
            return Ok(Some(Self { folder: folder.clone() }));
        }
        let Some(claim) = Claim::take(&folder.root.join(name))? else { return Ok(None) };
        let folder = folder.under(name, Arc::new(claim));
        Ok(folder.withdraw_staged().then_some(Self { folder }))
    }

    pub fn is_lost(&self) -> bool {
        self.folder.is_lost()
    }
}

impl Results {
    /// `None` if a live process has it.
    pub fn lease(&self, id: ChainId) -> Result<Option<Lease>> {
        Lease::take(&self.folder, &self.chain_file(id, "lease"))
    }

    pub fn is_leased(&self, id: ChainId) -> bool {
        Claim::is_held(&self.folder.root.join(self.chain_file(id, "lease")))
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;
    use std::rc::Rc;

    use super::*;
    use crate::fault::stall;
    use crate::store::claim::age;

    const NAME: &str = "state/1.lease";

    fn take(folder: &Folder) -> Option<Lease> {
        Lease::take(folder, NAME).unwrap()
    }

    fn take_over(folder: &Folder) -> Lease {
        let attempt = |_| {
            age(&folder.root.join(NAME));
            take(folder)
        };
        (0..3).find_map(attempt).expect("a stale lease is taken over")
    }

    #[test]
    fn a_lease_on_another_machine_holds_until_it_goes_stale() {
        let root = tempfile::tempdir().unwrap();
        let folder = Folder::new(root.path());
        folder.write("state/1.lease-0", b"elsewhere\n1\n1\n").unwrap();
        assert!(take(&folder).is_none());
        let sleeper = take_over(&folder);
        assert!(take(&folder).is_none() && !sleeper.is_lost());
        drop(take_over(&folder));
        assert!(sleeper.is_lost() && take(&folder).is_some());
    }

    #[test]
    fn a_release_that_died_halfway_is_no_obstacle() {
        let root = tempfile::tempdir().unwrap();
        let folder = Folder::new(root.path());
        folder.write("state/1.lease-1", b"dead\n").unwrap();
        age(&folder.root.join(NAME));
        assert!(take(&folder).is_some_and(|lease| !lease.is_lost()));
    }

    /// At each step of taking, writing and releasing, a rival takes over and writes. It may then finish.
    #[test]
    fn a_holder_that_stalls_at_any_step_replaces_nothing_of_its_successors() {
        for (dead, finishes) in [(0, false), (0, true), (2, false), (2, true)] {
            let steps = (0..).take_while(|&step| {
                let root = tempfile::tempdir().unwrap();
                let (folder, rivals) =
                    (Folder::new(root.path()), Rc::new(RefCell::new(Vec::new())));
                (0..dead).for_each(|number| {
                    folder.write(format!("state/1.lease-{number}"), b"dead\n").unwrap()
                });
                age(&folder.root.join(NAME));
                let (theirs, kept) = (folder.clone(), rivals.clone());
                let meanwhile = move || {
                    let rival = take_over(&theirs);
                    rival.folder.write("trace", b"rival").unwrap();
                    kept.borrow_mut().extend(Some(rival).filter(|_| !finishes));
                };
                let mut came_after = false;
                let has_stalled = stall(step, meanwhile, || {
                    let Some(lease) = take(&folder) else { return };
                    came_after = folder.root.join("trace").exists() && !lease.is_lost();
                    lease.folder.write("trace", b"stalled").unwrap();
                    let is_rivalled = rivals.borrow().iter().any(|rival| !rival.is_lost());
                    assert!(!is_rivalled || lease.is_lost(), "step {step}");
                });
                let last = if has_stalled && !came_after { "rival" } else { "stalled" };
                assert_eq!(folder.read("trace").unwrap().unwrap(), last.as_bytes(), "step {step}");
                let next = take_over(&folder);
                assert!(!next.is_lost() && rivals.borrow().iter().all(Lease::is_lost));
                has_stalled
            });
            assert!(steps.count() > 12);
        }
    }

    /// The holder releases while a taker is between its steps, and a third process takes the free lease.
    #[test]
    fn a_taker_that_races_with_a_release_never_shares_the_lease() {
        let steps = (0..).take_while(|&step| {
            let root = tempfile::tempdir().unwrap();
            let (folder, third) = (Folder::new(root.path()), Rc::new(RefCell::new(None)));
            let (holder, theirs, kept, mut taker) =
                (take(&folder), folder.clone(), third.clone(), None);
            age(&folder.root.join(NAME));
            let meanwhile = move || {
                drop(holder);
                *kept.borrow_mut() = take(&theirs);
            };
            let has_stalled = stall(step, meanwhile, || taker = take(&folder));
            let holders =
                taker.iter().chain(&third.take()).filter(|lease| !lease.is_lost()).count();
            assert_eq!(holders, 1, "step {step}");
            has_stalled
        });
        assert!(steps.count() > 5);
    }
}
