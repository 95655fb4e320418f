//! Plain walks that store nothing, to see which classes can be enabled together.

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use pmc_runtime::work::{self, Work, cost};

use super::WalkContext;
use super::cursor::{Cursor, Firing};
use super::policy::SelectionPolicy;

/// A walk has up to so many steps.
const LONGEST: usize = 2_000;

impl WalkContext<'_> {
    /// Shows to `look` the enabled classes of the initial state, and of others for about `length` or until it returns false.
    pub fn sample(&self, length: Work, mut look: impl FnMut(&FixedBitSet) -> bool) {
        let class_count = self.compact.class_count;
        let (mut cursor, _) = Cursor::new(self, 1);
        let (mut random, mut policy) = (Rng::with_seed(0), SelectionPolicy::new(&self.offers));
        let (mut words, mut shown, mut spent) = (cursor.words().to_vec(), None, Work::ZERO);
        let (mut enabled, mut steps_left) = (FixedBitSet::with_capacity(class_count), 0);
        loop {
            (0..class_count).for_each(|class| enabled.set(class, cursor.has_enabled(class as u32)));
            if shown.as_ref() != Some(&enabled) && !look(shown.insert(enabled.clone())) || spent >= length {
                return;
            }
            match policy.pick(None, &mut cursor, &self.offers, &mut random).filter(|_| steps_left > 0) {
                Some(rule) => {
                    cursor.write_target(Firing { rule, choice: random.u32(..cursor.choices(rule)) }, &mut words);
                    steps_left -= 1;
                }
                None => {
                    words.fill(0);
                    policy.change(&mut random);
                    steps_left = random.usize(..LONGEST);
                }
            }
            cursor.go_to(&words);
            let price = cost::TOUCH * (20 + class_count + words.len() + std::mem::take(&mut cursor.touched));
            spent += price;
            work::spend(price);
        }
    }
}
