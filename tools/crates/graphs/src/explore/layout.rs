//! Packing a vector of small numbers into 64-bit words.

/// Looking further back for room would take quadratic time.
const OPEN_WORDS: usize = 8;

/// Where one number lives in a packed state. No field straddles two words.
#[derive(Clone, Copy, Debug)]
pub struct Field {
    word: u32,
    shift: u32,
    mask: u64,
}

impl Field {
    /// The test costs nothing where the width is known to be one, and there it saves the indexing.
    #[inline]
    fn place(self, width: usize) -> usize {
        if width == 1 { 0 } else { self.word as usize }
    }

    /// The number of the word that it lives in.
    pub fn word(self) -> usize {
        self.word as usize
    }

    #[inline]
    pub fn get(self, state: &[u64]) -> u32 {
        (state[self.place(state.len())] >> self.shift & self.mask) as u32
    }

    #[inline]
    pub fn set(self, state: &mut [u64], value: u32) {
        let word = &mut state[self.place(state.len())];
        *word = *word & !(self.mask << self.shift) | u64::from(value) << self.shift;
    }
}

/// Hands out fields, each in the first of the last few words that has room.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    bits_used: Vec<u32>,
}

impl Layout {
    /// A field for the numbers below `bound`.
    pub fn field(&mut self, bound: usize) -> Field {
        let bits = bound.next_power_of_two().trailing_zeros();
        let mut recent = self.bits_used.len().saturating_sub(OPEN_WORDS)..self.bits_used.len();
        let word = recent.find(|&word| self.bits_used[word] + bits <= 64).unwrap_or_else(|| {
            self.bits_used.push(0);
            self.bits_used.len() - 1
        });
        let shift = self.bits_used[word] % 64;
        self.bits_used[word] += bits;
        Field { word: word as u32, shift, mask: (1 << bits) - 1 }
    }

    /// The number of words in a state.
    pub fn width(&self) -> usize {
        self.bits_used.len().max(1)
    }
}
