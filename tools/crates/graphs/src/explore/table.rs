//! Numbering packed states: an open-addressing table that one thread fills while others read it.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};

use pmc_formats::{Error, Result, State};
use pmc_runtime::prefetch::prefetch;

/// Slots are addressed by 32 bits of hash, and a quarter of them stay empty.
const MAX_STATES: usize = 3 << 30;
const INITIAL_BITS: u32 = 8;
/// How many look-ups have their cache misses in flight together.
const LOOKAHEAD: usize = 64;

/// States are numbered in the order of their insertion.
#[derive(Debug)]
pub struct StateTable {
    width: usize,
    /// The states, one after the other, and then room for those about to come.
    words: Vec<AtomicU64>,
    /// Zero, or a state's hash in the high half and its number plus one in the low half.
    slots: Vec<AtomicU64>,
    /// A hash shifted right by this much is its home slot, so the slots are nearly sorted by hash.
    shift: u32,
    count: Counter,
}

/// On a cache line of its own, or each insertion would make the readers fetch the other fields again.
#[derive(Debug, Default)]
#[repr(align(128))]
struct Counter(AtomicUsize);

fn empty_slots(count: usize) -> Vec<AtomicU64> {
    std::iter::repeat_with(AtomicU64::default).take(count).collect()
}

#[inline]
pub fn hash(state: &[u64]) -> u32 {
    let mix = |sum: u64, &word: &u64| {
        let wide = u128::from(sum ^ word) * 0x9E37_79B9_7F4A_7C15;
        (wide >> 64) as u64 ^ wide as u64
    };
    (state.iter().fold(0x243F_6A88_85A3_08D3, mix).wrapping_mul(0xD6E8_FEB8_6659_FD93) >> 32) as u32
}

impl StateTable {
    pub fn new(width: usize) -> Self {
        let slots = empty_slots(1 << INITIAL_BITS);
        Self { width, words: Vec::new(), slots, shift: 32 - INITIAL_BITS, count: Counter::default() }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.count.0.load(Relaxed)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Copies state number `number` into `state`.
    #[inline]
    pub fn read(&self, number: State, state: &mut [u64]) {
        state.iter_mut().zip(self.stored(number, self.width)).for_each(|(word, cell)| *word = cell.load(Relaxed));
    }

    pub fn state(&self, number: State) -> Vec<u64> {
        self.stored(number, self.width).iter().map(|cell| cell.load(Relaxed)).collect()
    }

    #[inline]
    fn stored(&self, number: State, width: usize) -> &[AtomicU64] {
        &self.words[number as usize * width..][..width]
    }

    /// Makes room for `extra` more states.
    #[inline]
    pub fn reserve(&mut self, extra: usize) -> Result<()> {
        let needed = self.len() + extra;
        if needed * self.width > self.words.len() {
            self.words.resize_with(needed * self.width, AtomicU64::default);
        }
        while needed > self.slots.len() / 4 * 3 {
            self.double(needed)?;
        }
        Ok(())
    }

    /// Grows in place, so that the old and the new table never take memory side by side. From the top down,
    /// an entry moves to about twice its position, where nothing is left of the old table.
    #[cold]
    fn double(&mut self, needed: usize) -> Result<()> {
        if needed > MAX_STATES {
            return Err(Error::limit(format_args!("more than {MAX_STATES} states")));
        }
        let old_size = self.slots.len();
        self.slots.resize_with(2 * old_size, AtomicU64::default);
        self.shift -= 1;
        let mut put_off = Vec::new();
        for position in (0..old_size).rev() {
            let entry = std::mem::take(self.slots[position].get_mut());
            let home = self.home((entry >> 32) as u32);
            // An entry that had wrapped round, or would now, waits until the old ones are all gone.
            if entry != 0 {
                match self.slots[home..].iter_mut().map(AtomicU64::get_mut).find(|slot| **slot == 0) {
                    Some(slot) if home >= position => *slot = entry,
                    _ => put_off.push(entry),
                }
            }
        }
        for entry in put_off {
            let mut position = self.home((entry >> 32) as u32);
            while *self.slots[position].get_mut() != 0 {
                position = (position + 1) & (self.slots.len() - 1);
            }
            *self.slots[position].get_mut() = entry;
        }
        Ok(())
    }

    #[inline]
    fn home(&self, hash: u32) -> usize {
        (hash >> self.shift) as usize
    }

    /// The number of `state`, or else the empty slot where it belongs.
    #[inline(always)]
    fn probe(&self, state: &[u64], hash: u32) -> std::result::Result<State, usize> {
        let mut position = self.home(hash);
        loop {
            let entry = self.slots[position].load(Acquire);
            if entry == 0 {
                return Err(position);
            }
            let number = entry as u32 - 1;
            if (entry >> 32) as u32 == hash
                && self.stored(number, state.len()).iter().zip(state).all(|(cell, &word)| cell.load(Relaxed) == word)
            {
                return Ok(number);
            }
            position = (position + 1) & (self.slots.len() - 1);
        }
    }

    #[inline]
    pub fn find(&self, state: &[u64]) -> Option<State> {
        self.probe(state, hash(state)).ok()
    }

    /// Looks up the states packed in `states`, and passes each one's number, or else its hash, to `found`.
    #[inline]
    pub fn find_all(&self, states: &[u64], found: impl FnMut(&[u64], std::result::Result<State, u32>)) {
        match self.width {
            1 => self.find_in_groups(states, 1, found),
            width => self.find_in_groups(states, width, found),
        }
    }

    /// A look-up misses the cache twice, at its slot and at the state there. Each kind of miss is started for a
    /// whole group before any is waited for.
    #[inline(always)]
    fn find_in_groups(
        &self,
        states: &[u64],
        width: usize,
        mut found: impl FnMut(&[u64], std::result::Result<State, u32>),
    ) {
        let mut hashes = [0; LOOKAHEAD];
        for group in states.chunks(LOOKAHEAD * width) {
            for (state, own) in group.chunks_exact(width).zip(&mut hashes) {
                *own = hash(state);
                self.prefetch(*own);
            }
            for &own in &hashes[..group.len() / width] {
                let number = (self.slots[self.home(own)].load(Relaxed) as u32).saturating_sub(1);
                prefetch(&self.words, number as usize * width);
            }
            for (state, &own) in group.chunks_exact(width).zip(&hashes) {
                found(state, self.probe(state, own).map_err(|_| own));
            }
        }
    }

    #[inline]
    pub fn prefetch(&self, hash: u32) {
        prefetch(&self.slots, self.home(hash));
    }

    /// The number of `state`, which is added if it is new. Room must have been reserved, and only one thread
    /// at a time may insert.
    #[inline(always)]
    pub fn insert_reserved(&self, state: &[u64], hash: u32) -> State {
        self.probe(state, hash).unwrap_or_else(|position| {
            let number = self.len() as State;
            self.stored(number, state.len()).iter().zip(state).for_each(|(cell, &word)| cell.store(word, Relaxed));
            self.slots[position].store(u64::from(hash) << 32 | u64::from(number + 1), Release);
            self.count.0.store(number as usize + 1, Relaxed);
            number
        })
    }

    pub fn insert(&mut self, state: &[u64]) -> Result<State> {
        self.reserve(1)?;
        Ok(self.insert_reserved(state, hash(state)))
    }

    /// Inserts the states packed in `states`, and passes each one's number to `numbered`.
    #[inline]
    pub fn insert_all(&mut self, states: &[u64], mut numbered: impl FnMut(State)) -> Result<()> {
        self.reserve(states.len() / self.width)?;
        self.find_all(states, |state, found| numbered(found.unwrap_or_else(|hash| self.insert_reserved(state, hash))));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use super::StateTable;

    #[test]
    fn numbers_states_as_a_map_does_through_many_doublings() {
        for seed in 0..20 {
            let mut random = fastrand::Rng::with_seed(seed);
            let (mut table, mut twin) = (StateTable::new(2), HashMap::new());
            for _ in 0..20_000 {
                let state = [random.u64(..200), random.u64(..100) << 50];
                let next = twin.len() as u32;
                assert_eq!(table.insert(&state).unwrap(), *twin.entry(state).or_insert(next), "seed {seed}");
            }
            for (state, &number) in &twin {
                assert_eq!((table.find(state), table.state(number)), (Some(number), state.to_vec()), "seed {seed}");
            }
        }
    }
}
