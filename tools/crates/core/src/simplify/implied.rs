//! The edges that a sibling implies.
//!
//! If disjunctions lead from `t` to `u`, then `u` implies `t`. So `<a> u` adds nothing to `<a> t`: the player who would
//! take the one edge can take the other and go on as before. A sibling is dropped only for one that is still kept at
//! that time, so some always stay, even on a cycle of disjunctions.

/// The scratch space of [`Self::find`], for a graph whose states are `S`.
#[derive(Default)]
pub struct Implied<S> {
    pending: Vec<S>,
    is_implied: Vec<bool>,
}

impl<S: Copy + Ord> Implied<S> {
    /// For each of the `siblings`, whether it can go. They have one label, which is no negation, and are sorted by
    /// their `target`.
    ///
    /// `follow` gets a state that a walk has come to, and whether that is the target of a sibling. It adds those of its
    /// disjuncts that are worth a look, and must add none twice behind a state that is no such target.
    #[inline]
    pub fn find<E>(
        &mut self,
        siblings: &[E],
        target: impl Fn(&E) -> S,
        mut follow: impl FnMut(S, bool, &mut Vec<S>),
    ) -> &[bool] {
        self.is_implied.clear();
        self.is_implied.resize(siblings.len(), false);
        let mut kept = siblings.len();
        for keeper in 0..siblings.len() {
            if kept == 1 || self.is_implied[keeper] {
                continue;
            }
            self.pending.clear();
            follow(target(&siblings[keeper]), true, &mut self.pending);
            while let Some(state) = self.pending.pop().filter(|_| kept > 1) {
                match siblings.binary_search_by_key(&state, &target) {
                    Ok(place) if place == keeper || self.is_implied[place] => {}
                    Ok(place) => {
                        (self.is_implied[place], kept) = (true, kept - 1);
                        follow(state, true, &mut self.pending);
                    }
                    Err(_) => follow(state, false, &mut self.pending),
                }
            }
        }
        &self.is_implied
    }
}
