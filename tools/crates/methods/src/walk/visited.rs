//! The positions that walks have come by, and what is known of each.

use pmc_formats::Result;
use pmc_graphs::explore::StateTable;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, cost};

/// The number of a position. It holds for one attempt.
pub(super) type Position = u32;

/// Positions without a value are kept from one attempt to the next while they take no more words than this.
const IDLE_WORDS: Threshold = Threshold::new(1 << 15, 8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Status {
    Unseen,
    /// Whether its owner wins.
    Decided(bool),
    /// It has this place on the stack of the search.
    Open(u32),
    /// The attempt with this number could not tell.
    Doubtful(u32),
}

pub(super) struct VisitedPositions {
    table: StateTable,
    width: usize,
    statuses: Vec<Status>,
    decided: usize,
    attempt: u32,
}

impl VisitedPositions {
    pub fn new(width: usize) -> Self {
        Self { table: StateTable::new(width), width, statuses: Vec::new(), decided: 0, attempt: 0 }
    }

    pub fn len(&self) -> usize {
        self.statuses.len()
    }

    /// Forgets all but the values.
    pub fn begin_attempt(&mut self) -> Result<()> {
        self.attempt += 1;
        if self.len() <= 2 * self.decided + IDLE_WORDS.get() / self.width {
            return Ok(());
        }
        work::spend(cost::look_up(self.width, self.decided) * self.decided);
        let (mut fresh, mut words) = (Self { attempt: self.attempt, ..Self::new(self.width) }, vec![0; self.width]);
        for (position, &status) in (0..).zip(&self.statuses) {
            if let Status::Decided(value) = status {
                self.table.read(position, &mut words);
                let position = fresh.enter(&words)?;
                fresh.settle(position, Some(value));
            }
        }
        *self = fresh;
        Ok(())
    }

    #[inline]
    pub fn enter(&mut self, words: &[u64]) -> Result<Position> {
        let position = self.table.insert(words)?;
        self.statuses.resize(self.table.len(), Status::Unseen);
        Ok(position)
    }

    #[inline]
    pub fn read(&self, position: Position, words: &mut [u64]) {
        self.table.read(position, words);
    }

    #[inline]
    pub fn status(&self, position: Position) -> Status {
        match self.statuses[position as usize] {
            Status::Doubtful(attempt) if attempt != self.attempt => Status::Unseen,
            status => status,
        }
    }

    #[inline]
    pub fn open(&mut self, position: Position, place: u32) {
        self.statuses[position as usize] = Status::Open(place);
    }

    #[inline]
    pub fn settle(&mut self, position: Position, value: Option<bool>) {
        self.decided += usize::from(value.is_some());
        self.statuses[position as usize] = value.map_or(Status::Doubtful(self.attempt), Status::Decided);
    }

    /// `words` may have further words, which are zero.
    pub fn known(&self, words: &[u64]) -> Option<bool> {
        match self.status(self.table.find(&words[..self.width])?) {
            Status::Decided(value) => Some(value),
            _ => None,
        }
    }
}
