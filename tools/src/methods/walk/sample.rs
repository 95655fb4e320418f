//! Plain walks that store nothing, to see which classes can be enabled together.

use fastrand::Rng;
use fixedbitset::FixedBitSet;

use super::Terrain;
use super::cursor::{Cursor, Step};
use super::taste::Taste;
use crate::runtime::work::{self, Work, cost};

/// A walk has up to so many steps.
const LONGEST: usize = 2_000;

impl Terrain<'_> {
    /// Shows to `look` the enabled classes of the initial state, and of others for about `length` or until it returns false.
    pub fn sample(&self, length: Work, mut look: impl FnMut(&FixedBitSet) -> bool) {
        let class_count = self.compact.class_count;
        let (mut cursor, _) = Cursor::new(&self.offers, &self.classes, class_count, 1);
        let (mut random, mut taste) = (Rng::with_seed(0), Taste::new(&self.offers));
        let (mut words, mut shown, mut spent) = (cursor.words().to_vec(), None, Work::ZERO);
        let (mut enabled, mut steps_left) = (FixedBitSet::with_capacity(class_count), 0);
        loop {
            (0..class_count).for_each(|class| enabled.set(class, cursor.has_enabled(class as u32)));
            if shown.as_ref() != Some(&enabled) && !look(shown.insert(enabled.clone())) || spent >= length {
                return;
            }
            match taste.pick(None, &mut cursor, &self.offers, &mut random).filter(|_| steps_left > 0) {
                Some(rule) => {
                    cursor.write_target(Step { rule, choice: random.u32(..cursor.choices(rule)) }, &mut words);
                    steps_left -= 1;
                }
                None => {
                    words.fill(0);
                    taste.change(&mut random);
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
